import { Pulls, Pushes, Rechecks } from '@headwater/edge';
import { MediaNode, type MediaNodeOptions, PROTOCOLS } from '@headwater/node';
import { becomeOrigin } from '@headwater/origin';
import type { Settings } from '@headwater/runtime';

/** Ctrl-C is a person who wants their terminal back; SIGTERM is a supervisor, which allows time to drain. */
export function drainMsFor(signal: 'SIGTERM' | 'SIGINT', settings: Settings): number {
  return signal === 'SIGINT' ? 0 : settings.drainMs;
}

/** Puts a node together. Every node pulls, so a viewer who lands on the wrong origin is served too. */
export async function startNode(
  options: Omit<MediaNodeOptions, 'protocols'>,
  protocols = PROTOCOLS,
): Promise<MediaNode> {
  const node = new MediaNode({ ...options, protocols });
  const rechecks = new Rechecks(node);
  const pulls = new Pulls(node, rechecks);
  const ingest = options.role === 'edge' ? new Pushes(node, rechecks) : becomeOrigin(node);
  await node.start({ ingest, upstreamOf: (path) => pulls.upstreamOf(path) });
  return node;
}
