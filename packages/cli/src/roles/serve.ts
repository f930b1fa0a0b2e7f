import { join } from 'node:path';
import { LocalBus } from '@headwater/cluster';
import { FileConfigurationStore, MemoryDirectoryStore, startControl } from '@headwater/control';
import { baseUrl, defaultPublishAuth, reachableHost } from '@headwater/node';
import { createLogger, createMetrics, type LiveSettings, onShutdown, startOpsServer } from '@headwater/runtime';
import { drainMsFor, startNode } from './compose-node.ts';
import { ensureLocalSecrets } from './local-secrets.ts';
import { nodeIdFor } from './node-id.ts';
import { apiTokensOf, clusterSecretsOf } from './secrets.ts';
import { welcomeText } from './welcome.ts';

/** `headwater serve`: control and one node with both roles, over a bus and a store of their own. */
export async function runServe(live: LiveSettings): Promise<void> {
  const settings = live.current;
  const id = nodeIdFor('node', settings);
  const log = createLogger(settings, { node: id });
  live.watch(log);
  const metrics = createMetrics();
  const local = await ensureLocalSecrets(settings.dataDir);
  const shared = {
    settings,
    log,
    metrics,
    bus: new LocalBus(),
    secrets: clusterSecretsOf(live, local.clusterSecret),
  };
  const stores = {
    directory: new MemoryDirectoryStore(0),
    configuration: await FileConfigurationStore.open(join(settings.dataDir, 'configuration.json')),
  };

  let unreadyReason = (): string | undefined => 'starting';
  await startOpsServer({
    host: settings.host,
    port: settings.opsPort,
    unreadyReason: () => unreadyReason(),
    metrics: () => metrics.metrics(),
  });
  const control = await startControl({ ...shared, stores, apiTokens: apiTokensOf(live, local.apiToken) });
  const node = await startNode({ ...shared, id, role: 'both', onDrainRequest: () => shutDown() });
  const shutDown = onShutdown(async (signal) => {
    await node.drain(drainMsFor(signal, settings));
    await control.close();
  });
  unreadyReason = () => node.unreadyReason;

  await node.registered;
  process.stdout.write(
    welcomeText({
      rtmpUrl: node.address.rtmpUrl,
      httpUrl: node.address.httpUrl,
      httpsUrl: node.address.httpsUrl,
      apiUrl: baseUrl('http', reachableHost(settings), control.port),
      generatedToken: settings.apiToken ? undefined : local.apiToken,
      needsKey: defaultPublishAuth(settings) !== 'open',
    }),
  );
}
