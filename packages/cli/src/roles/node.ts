import cluster from 'node:cluster';
import {
  createLogger,
  createMetrics,
  type LiveSettings,
  onShutdown,
  requireSetting,
  startOpsServer,
} from '@headwater/runtime';
import { superviseWorkers } from '../workers/primary.ts';
import { joinPrimary, workerSettings } from '../workers/worker.ts';
import { drainMsFor, startNode } from './compose-node.ts';
import { connectNats } from './nats.ts';
import { nodeIdFor } from './node-id.ts';
import { clusterSecretsOf } from './secrets.ts';

/** `headwater origin` and `headwater edge`. */
export async function runNode(role: 'origin' | 'edge', live: LiveSettings): Promise<void> {
  const given = live.current;
  const clusterSecret = requireSetting(given, 'clusterSecret', 'nodes prove themselves to each other with it');
  requireSetting(given, 'natsUrl', 'a node finds control through NATS');
  if (role === 'edge' && given.workers > 1 && cluster.isPrimary) return superviseWorkers(nodeIdFor(role, given), given);

  const settings = cluster.isWorker ? workerSettings(given) : given;
  const id = nodeIdFor(role, settings);
  const log = createLogger(settings, { node: id });
  live.watch(log);
  const metrics = createMetrics();
  const secrets = clusterSecretsOf(live, clusterSecret);
  const { bus } = connectNats(live, id, secrets, log);
  const node = await startNode({
    id,
    role,
    settings,
    log,
    metrics,
    bus,
    secrets,
    onDrainRequest: () => requestDrain(),
  });
  const shutDown = onShutdown(async (signal) => {
    await node.drain(drainMsFor(signal, settings));
    await bus.close();
  });

  const unreadyReason = () => node.unreadyReason;
  const requestDrain = cluster.isWorker ? joinPrimary({ unreadyReason, metrics }) : shutDown;
  if (cluster.isWorker) return;
  await startOpsServer({
    host: settings.host,
    port: settings.opsPort,
    unreadyReason,
    metrics: () => metrics.metrics(),
  });
}
