import { bytes, integer, milliseconds } from '../formats.ts';
import { optional, setting } from '../setting.ts';

const KIB = 2 ** 10;
const MIB = 2 ** 20;

export const limits = {
  budgets: {
    memoryBytes: optional(
      integer(0, Number.MAX_SAFE_INTEGER),
      "Memory that a node may use, with all its workers. Unset, it is 90% of its container's limit, if any; 0 is no budget.",
    ),
    outBitsPerSecond: optional(
      integer(0, Number.MAX_SAFE_INTEGER),
      'Media that a node may send, with all its workers. Unset or 0, there is no budget.',
    ),
  },
  limits: {
    messageBytes: setting(bytes(1), 8 * MIB, 'Largest media message.'),
    setupMessageBytes: setting(bytes(1), 64 * KIB, 'Largest message before a publish is accepted.'),
    unfinishedBytes: setting(bytes(1), 16 * MIB, 'Bytes of unfinished messages on one connection.'),
    chunkStreams: setting(integer(1, 65_598), 256, 'Chunk streams on one connection.'),
    amfDepth: setting(integer(1, 1000), 32, 'Deepest nesting of an AMF value.'),
    streamsPerConnection: setting(integer(1, 65_536), 8, 'Message streams on one connection.'),
    // An origin reports 200 paths in one NATS message, which holds 1 MiB.
    pathBytes: setting(integer(1, 2048), 512, 'Longest stream path.'),
    apiBodyBytes: setting(bytes(1), 64 * KIB, 'Largest body of an API request.'),
    setupMs: setting(milliseconds(1), 10_000, 'Time from accepting a connection to its publish or play.'),
    publisherSilenceMs: setting(milliseconds(1), 10_000, 'How long a publisher may send nothing.'),
    viewerStallMs: setting(milliseconds(1), 30_000, 'How long a viewer may take no bytes.'),
    gopBytes: setting(bytes(0), 32 * MIB, 'Largest cached GOP of one stream. Past it, joiners wait for a keyframe.'),
    gopMs: setting(milliseconds(0), 30_000, 'Longest cached GOP of one stream. Past it, joiners wait for a keyframe.'),
    connections: setting(
      integer(1, 10_000_000),
      10_000,
      'Connections to one node. Links from other nodes count, but are never refused.',
    ),
    commandsPerSecond: setting(integer(1, 1_000_000), 200, 'Commands a second on one connection.'),
  },
};
