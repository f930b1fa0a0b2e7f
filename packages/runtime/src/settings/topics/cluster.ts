import { bytes, identifier, milliseconds, secretOfLength } from '../formats.ts';
import { optional, secret, setting } from '../setting.ts';

export const cluster = {
  nodeId: optional(identifier, 'Name of this node: up to 64 letters, digits, - or _. Unset, one is generated.'),
  region: setting(identifier, 'default', 'Region of this node: up to 64 letters, digits, - or _.'),
  clusterSecret: secret(
    secretOfLength(32),
    'Secret by which nodes prove themselves to each other: at least 32 characters. Required in a cluster.',
  ),
  lingerMs: setting(milliseconds(0), 5000, 'How long a pull is kept after its last viewer has left.'),
  linkWindowMs: setting(milliseconds(0), 10_000, 'How much of a stream is kept so that a broken link can resume.'),
  linkWindowBytes: setting(bytes(0), 64 * 2 ** 20, 'Cap on that window, for each stream.'),
};
