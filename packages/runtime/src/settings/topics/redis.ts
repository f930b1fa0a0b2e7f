import { hostAndPort, line, listOf, redisUrl } from '../formats.ts';
import { optional, secret } from '../setting.ts';

export const redis = {
  redisUrl: secret(redisUrl, 'Redis server of control, as a redis:// or rediss:// URL, which may carry credentials.'),
  redis: {
    sentinels: optional(listOf(hostAndPort), 'Redis Sentinels, as comma-separated host:port.'),
    sentinelName: optional(line, 'Name under which the Sentinels know the master.'),
    sentinelPassword: secret(line, 'Password of the Sentinels themselves.'),
    caFile: optional(line, 'PEM file of the authority that signed the certificates of the Redis servers.'),
    certFile: optional(line, 'PEM file of the client certificate that is shown to Redis.'),
    keyFile: optional(line, 'PEM file of the key of redis.certFile.'),
  },
};
