import type { Registry, Settings } from '@headwater/runtime';
import { type ToPrimary, type ToWorker, WORKER_VARIABLE } from './protocol.ts';

/** Each worker is a node of its own, with a link port that it shares with no other. */
export function workerSettings(settings: Settings): Settings {
  const [edgeId, index] = (process.env[WORKER_VARIABLE] ?? '').split(' ');
  return {
    ...settings,
    nodeId: `${edgeId}-w${index}`,
    linkPort: settings.linkPort ? settings.linkPort + Number(index) : 0,
  };
}

/** Answers the primary's questions. Returns the function that asks it to drain the whole edge. */
export function joinPrimary(node: { unreadyReason(): string | undefined; metrics: Registry }): () => void {
  const send = (message: ToPrimary) => process.connected && process.send?.(message);
  process.on('message', async ({ kind, id, withMetrics }: ToWorker) => {
    if (kind !== 'inspect') return;
    const metrics = withMetrics ? await node.metrics.getMetricsAsJSON() : undefined;
    send({ kind: 'inspection', id, unreadyReason: node.unreadyReason(), metrics });
  });
  send({ kind: 'started' });
  return () => send({ kind: 'drain' });
}
