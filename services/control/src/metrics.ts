import { Counter, observe, type Registry } from '@headwater/runtime';
import type { Coordinator, Stores } from './coordinator.ts';

export function addControlMetrics(metrics: Registry, stores: Stores, { directory }: Coordinator): void {
  observe(metrics, { name: 'store_up', help: 'Whether this replica can read and write its store.' }, () =>
    stores.configuration.state().then(
      () => Number(!stores.refuseWrites?.()),
      () => 0,
    ),
  );
  observe(metrics, { name: 'store_refusing_writes', help: 'Whether Redis answers, but refuses writes.' }, () =>
    stores.refuseWrites?.() ? 1 : 0,
  );
  observe(
    metrics,
    { name: 'cluster_nodes', help: 'Nodes in the directory.', labelNames: ['role', 'state'] },
    async () => (await stores.directory.nodes()).map(({ role, state }) => [{ role, state }, 1] as const),
  );
  observe(metrics, { name: 'cluster_streams', help: 'Streams in the directory.' }, () =>
    stores.directory.countClaims(),
  );
  observe(
    metrics,
    { name: 'configuration_lost', help: 'Whether the store lost configuration, until acknowledged.' },
    async () => Number((await stores.configuration.state()).lostAtMs !== undefined),
  );

  const claims = new Counter({
    name: 'headwater_claim_requests_total',
    help: 'Requests for a path that this replica answered.',
    labelNames: ['outcome'],
    registers: [metrics],
  });
  const deaths = new Counter({
    name: 'headwater_dead_nodes_total',
    help: 'Nodes that this replica removed for missing their heartbeats.',
    registers: [metrics],
  });
  directory.on('claimAnswered', (outcome) => claims.inc({ outcome }));
  directory.on('nodeGone', (_, reason) => reason === 'dead' && deaths.inc());
}
