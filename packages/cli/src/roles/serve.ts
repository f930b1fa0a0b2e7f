import { LocalBus } from '@headwater/cluster';
import { MemoryDirectoryStore, startCoordinator } from '@headwater/control';
import { createLogger, createMetrics, onShutdown, type Settings, startOpsServer } from '@headwater/runtime';
import { drainMsFor, nodeIdFor, startNode } from './compose-node.ts';

export async function runServe(settings: Settings): Promise<void> {
  const id = nodeIdFor('node', settings);
  const log = createLogger(settings, { node: id });
  const metrics = createMetrics();
  const bus = new LocalBus();
  startCoordinator(bus, new MemoryDirectoryStore(0), log);
  const node = await startNode({
    id,
    role: 'both',
    settings,
    log,
    metrics,
    bus,
    clusterSecret: 'x',
    onDrainRequest: () => shutDown(),
  });
  const shutDown = onShutdown((signal) => node.drain(drainMsFor(signal, settings)));
  await startOpsServer({
    host: settings.host,
    port: settings.opsPort,
    unreadyReason: () => node.unreadyReason,
    metrics: () => metrics.metrics(),
  });
}
