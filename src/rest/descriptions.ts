import type { Routes } from './routes.js';

export const descriptionRoutes: Routes = async () => {};
