import type { Routes } from './routes.js';

export const graphRoutes: Routes = async () => {};
