import {
  bytes,
  hostAndPort,
  identifier,
  line,
  listOf,
  loginUrl,
  milliseconds,
  oneOf,
  redisUrl,
  secretOfLength,
} from '../formats.ts';
import { optional, secret, setting } from '../setting.ts';

export const cluster = {
  nodeId: optional(identifier, 'Name of this node: up to 64 letters, digits, - or _. Unset, one is generated.'),
  region: setting(identifier, 'default', 'Region of this node: up to 64 letters, digits, - or _.'),
  clusterSecret: secret(
    secretOfLength(32),
    'Secret by which nodes prove themselves to each other: at least 32 characters. Required in a cluster.',
  ),
  secondClusterSecret: secret(secretOfLength(32), 'Accepted beside clusterSecret, while one replaces the other.'),
  lingerMs: setting(milliseconds(0), 5000, 'How long a pull is kept after its last viewer has left.'),
  linkWindowMs: setting(milliseconds(0), 10_000, 'How much of a stream is kept so that a broken link can resume.'),
  linkWindowBytes: setting(bytes(0), 64 * 2 ** 20, 'Cap on that window, for each stream.'),
};

export const nats = {
  natsUrl: secret(
    listOf(loginUrl('nats', 'tls')),
    'NATS servers, as comma-separated nats:// or tls:// URLs, which may carry credentials. Required in a cluster.',
  ),
  nats: {
    encryption: setting(
      oneOf('off', 'on', 'required'),
      'off',
      'Whether messages are encrypted with the cluster secret: off, on, or required, which also refuses plain ones. Release 0.1.0 needs off.',
    ),
    credsFile: optional(line, 'NATS credentials file (a user JWT and its seed).'),
    caFile: optional(line, 'PEM file of the authority that signed the certificates of the NATS servers.'),
    certFile: optional(line, 'PEM file of the client certificate that is shown to NATS.'),
    keyFile: optional(line, 'PEM file of the key of nats.certFile.'),
  },
};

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
