import type { Api, ApiContext } from '../context.ts';

export function addConsoleRoutes(_api: Api, _context: ApiContext): void {}
