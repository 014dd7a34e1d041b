import type { Routes } from './routes.js';

export const modelEditRoutes: Routes = async () => {};
