import type { NodeContext } from '../context.ts';

export function serveFlv(_node: NodeContext): void {}
