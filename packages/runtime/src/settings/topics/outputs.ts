import { bytes, integer, line, milliseconds } from '../formats.ts';
import { optional, setting } from '../setting.ts';

export const flv = {
  flv: {
    trackWaitMs: setting(
      integer(0, 10_000),
      1000,
      'How long an FLV viewer of a stream with only audio or only video waits for the other before it starts.',
    ),
  },
};

export const hls = {
  hls: {
    partMs: setting(integer(50, 60_000), 350, 'Longest HLS part. Low-latency players stay three of these behind.'),
    segmentMs: setting(integer(200, 60_000), 1000, 'An HLS segment ends at the first keyframe after about this long.'),
    targetDurationSeconds: setting(
      integer(1, 60),
      2,
      'Longest HLS segment; a longer GOP is split. Players without low-latency support stay three of these behind.',
    ),
    windowMs: setting(
      milliseconds(0),
      8000,
      'How much an HLS playlist lists; more if the GOP is long. In a cluster, keep linkWindowMs one segment longer.',
    ),
    windowBytes: setting(bytes(1), 128 * 2 ** 20, 'Cap on the HLS segments held, for each stream.'),
    waitMs: setting(
      milliseconds(1),
      6000,
      'How long an HLS request may wait for a stream, a part or a newer playlist. A new viewer of a live stream may wait twice this.',
    ),
    idleMs: setting(milliseconds(100), 15_000, 'Time without a request after which an HLS viewer or muxer ends.'),
    awaitedStreams: setting(integer(1, 1_000_000), 500, 'Streams without frames yet that HLS requests may wait for.'),
    waitingRequests: setting(integer(1, 10_000_000), 20_000, 'HLS requests that may wait on one node.'),
  },
};

export const recording = {
  recording: {
    dir: optional(line, "Folder for an origin's recordings. Unset, it is recordings in dataDir."),
    bufferBytes: setting(
      bytes(1),
      64 * 2 ** 20,
      'What all recordings together may have waiting for a slow disk. Past it, they wait in the window and then lose frames.',
    ),
    minFreeBytes: setting(
      integer(0, Number.MAX_SAFE_INTEGER),
      100 * 2 ** 20,
      'Recording pauses rather than leave less room than this on its disk.',
    ),
  },
};
