import type { Routes } from './routes.js';

export const methodRoutes: Routes = async () => {};
