import type { Api, ApiContext } from '../context.ts';

export function addRecordingRoutes(_api: Api, _context: ApiContext): void {}
