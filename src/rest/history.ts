import type { Routes } from './routes.js';

export const historyRoutes: Routes = async () => {};
