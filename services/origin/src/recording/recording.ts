import type { NodeContext } from '@headwater/node';

export function startRecording(_node: NodeContext): void {}
