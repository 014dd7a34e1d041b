import type { Routes } from './routes.js';

export const auditRoutes: Routes = async () => {};
