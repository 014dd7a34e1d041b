import type { Routes } from './routes.js';

export const valueStreamRoutes: Routes = async () => {};
