import type { Registry, Settings } from '@headwater/runtime';

/** The environment variable that gives a worker its identity, as "<node id> <index>". */
export const WORKER_VARIABLE = 'EDGE_WORKER';

export type ToWorker = { readonly kind: 'inspect'; readonly id: number; readonly withMetrics: boolean };

export interface Inspection {
  readonly unreadyReason?: string | undefined;
  /** The registry as JSON. */
  readonly metrics?: object[] | undefined;
}

export type ToPrimary =
  | ({ readonly kind: 'inspection'; readonly id: number } & Inspection)
  | { readonly kind: 'started' }
  | { readonly kind: 'drain' };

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
