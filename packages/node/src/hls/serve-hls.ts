import type { NodeContext } from '../context.ts';

export function serveHls(_node: NodeContext): void {}
