import { EncryptedBus } from '@headwater/cluster';
import { startControl } from '@headwater/control';
import { RedisConfigurationStore, RedisConnection, RedisDirectoryStore } from '@headwater/control/redis';
import {
  createLogger,
  createMetrics,
  type LiveSettings,
  type Logger,
  observe,
  onShutdown,
  readTlsFiles,
  requireSetting,
  startOpsServer,
} from '@headwater/runtime';
import { connectNats } from './nats.ts';
import { nodeIdFor } from './node-id.ts';
import { apiTokensOf, clusterSecretsOf } from './secrets.ts';

function connectRedis(live: LiveSettings, log: Logger): RedisConnection {
  const settings = live.current;
  const { sentinels: addresses, sentinelPassword: password } = settings.redis;
  const url = addresses ? settings.redisUrl : requireSetting(settings, 'redisUrl', 'control keeps its data in Redis');
  const sentinels = addresses && {
    addresses,
    password,
    name: requireSetting(settings, 'redis.sentinelName', 'redis.sentinels is set'),
  };
  return new RedisConnection({ url, sentinels, tls: readTlsFiles('redis', settings.redis) }, log);
}

/** `headwater control`. */
export async function runControl(live: LiveSettings): Promise<void> {
  const settings = live.current;
  const apiToken = requireSetting(settings, 'apiToken', 'it guards the API');
  const clusterSecret = requireSetting(settings, 'clusterSecret', 'play tokens are signed with it');
  const id = nodeIdFor('control', settings);
  const log = createLogger(settings, { node: id });
  live.watch(log);
  const metrics = createMetrics();
  const secrets = clusterSecretsOf(live, clusterSecret);
  const nats = connectNats(live, id, log);
  const bus = new EncryptedBus(nats, secrets, () => live.current.nats.encryption);
  const redis = connectRedis(live, log);
  const stores = { configuration: new RedisConfigurationStore(redis), directory: new RedisDirectoryStore(redis) };
  observe(metrics, { name: 'nats_up', help: 'Whether this replica is connected to NATS.' }, () =>
    Number(bus.connected),
  );

  const control = await startControl({
    bus,
    stores,
    settings,
    secrets,
    apiTokens: apiTokensOf(live, apiToken),
    log,
    metrics,
  });
  let stopping = false;
  onShutdown(async () => {
    stopping = true;
    await control.close();
    await bus.close();
    redis.close();
  });
  await startOpsServer({
    host: settings.host,
    port: settings.opsPort,
    unreadyReason: () => (stopping ? 'stopping' : (redis.unusableReason ?? nats.unusableReason)),
    metrics: () => metrics.metrics(),
  });
  log.info({ apiPort: control.port }, 'listening');
}
