import type { Routes } from './routes.js';

export const eventRoutes: Routes = async () => {};
