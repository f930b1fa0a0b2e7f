import { startControl } from '@headwater/control';
import { Readiness, RedisConfigurationStore, RedisConnection, RedisDirectoryStore } from '@headwater/control/redis';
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
  const { sentinels: addresses } = settings.redis;
  if (!addresses) requireSetting(settings, 'redisUrl', 'control keeps its data in Redis');
  // A file that is missing now stops the start. Later it only fails a dial.
  readTlsFiles('redis', settings.redis);
  const target = {
    sentinels: addresses && {
      addresses,
      name: requireSetting(settings, 'redis.sentinelName', 'redis.sentinels is set'),
    },
    get url() {
      return live.current.redisUrl;
    },
    get sentinelPassword() {
      return live.current.redis.sentinelPassword;
    },
    get tls() {
      return readTlsFiles('redis', settings.redis);
    },
  };
  return new RedisConnection(target, log);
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
  const { bus, nats } = connectNats(live, id, secrets, log);
  const redis = connectRedis(live, log);
  const stores = {
    configuration: new RedisConfigurationStore(redis),
    directory: new RedisDirectoryStore(redis),
    refuseWrites: () => redis.refusal !== undefined,
  };
  observe(metrics, { name: 'nats_up', help: 'Whether this replica is connected to NATS.' }, () =>
    Number(bus.connected),
  );

  const control = await startControl({
    bus,
    stores,
    // With no node in the process, httpsPort is free for the API.
    settings: { ...settings, apiHttpsPort: settings.apiHttpsPort ?? settings.httpsPort },
    secrets,
    apiTokens: apiTokensOf(live, apiToken),
    log,
    metrics,
  });
  const readiness = new Readiness({
    bus,
    directory: stores.directory,
    redisFault: () => redis.unusableReason ?? redis.refusal,
    natsFault: () => nats.unusableReason,
  });
  onShutdown(async () => {
    readiness.stop();
    await control.close();
    await bus.close();
    redis.close();
  });
  await startOpsServer({
    host: settings.host,
    port: settings.opsPort,
    unreadyReason: () => readiness.unreadyReason(),
    fault: () => readiness.fault,
    metrics: () => metrics.metrics(),
  });
  log.info({ apiPort: control.port, httpsPort: control.httpsPort }, 'listening');
}
