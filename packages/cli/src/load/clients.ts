import { connect } from 'node:net';
import { toError } from '@headwater/hub';
import { encodeFrames } from '@headwater/rtmp';
import { defaultPorts, dial, RtmpClient, type RtmpUrl } from '@headwater/server';
import type { LoadStats } from './stats.ts';
import { HEADERS, readStamp, type SyntheticMedia, type Tag } from './synthetic.ts';

const SETUP_MS = 15_000;
const MAX_BACKLOG_BYTES = 32 * 1024 * 1024;
const CHUNK_SIZE = 4096;

/** All plain connections share this read buffer, so that the load generator uses less CPU than the server it tests. */
const readBuffer = Buffer.allocUnsafeSlow(1024 * 1024);

async function createClient(url: RtmpUrl): Promise<RtmpClient> {
  if (url.scheme !== 'rtmp') {
    const { socket, handshake } = await dial(url, { signal: AbortSignal.timeout(SETUP_MS) });
    return new RtmpClient(socket, { handshake, chunkSize: CHUNK_SIZE });
  }
  const callback = (length: number) => {
    client.receive(readBuffer.subarray(0, length), true);
    return true;
  };
  const host = url.host.replace(/^\[|\]$/g, '');
  const socket = connect({
    host,
    port: url.port ?? defaultPorts.rtmp,
    noDelay: true,
    onread: { buffer: readBuffer, callback },
  });
  const client = new RtmpClient(socket, { chunkSize: CHUNK_SIZE });
  return client;
}

/** Connects and runs `start`. Any failure, then or later, is counted once. */
async function run(url: RtmpUrl, stats: LoadStats, start: (client: RtmpClient) => Promise<unknown>): Promise<void> {
  const client = await createClient(url).catch((error) => stats.fail(toError(error)));
  if (!client) return;
  client.once('close', (error) => error && stats.fail(error));
  client.once('streamEnd', () => client.close(new Error('the server ended the stream')));
  const timer = setTimeout(() => client.close(new Error(`the server did not accept within ${SETUP_MS} ms`)), SETUP_MS);
  await client
    .connect({ app: url.app, tcUrl: `${url.origin}/${url.app}` })
    .then(() => start(client))
    .catch((error) => client.close(toError(error)));
  clearTimeout(timer);
}

/** Once it is publishing, it adds to `pacers` the function that sends whatever is due. */
export function startPublisher(
  url: RtmpUrl,
  synthetic: SyntheticMedia,
  stats: LoadStats,
  pacers: (() => void)[],
): Promise<void> {
  return run(url, stats, async (client) => {
    const { streamId } = await client.publish(url.name);
    const send = (tags: readonly Tag[]) => client.write(encodeFrames(tags, streamId, client.chunkSize));
    const sent = { audio: 0, video: 0 };
    const startMs = performance.now();
    send(HEADERS);
    stats.publishing++;
    pacers.push(() => {
      while (!client.closed) {
        const kind =
          synthetic.timeMsOf('video', sent.video) <= synthetic.timeMsOf('audio', sent.audio) ? 'video' : 'audio';
        if (startMs + synthetic.timeMsOf(kind, sent[kind]) > performance.now()) return;
        send([synthetic.tag(kind, sent[kind]++)]);
        stats.framesSent++;
        if (client.backlogBytes > MAX_BACKLOG_BYTES) {
          client.close(new Error(`the server fell over ${MAX_BACKLOG_BYTES} bytes behind a publisher`));
        }
      }
    });
  });
}

export function startViewer(url: RtmpUrl, stats: LoadStats): Promise<void> {
  const openedMs = performance.now();
  const expected = { audio: 0, video: 0, data: 0 };
  let hasPicture = false;
  return run(url, stats, (client) =>
    client.play(url.name, (kind, _, data) => {
      const stamp = readStamp(kind, data);
      if (!stamp) return;
      const nowMs = performance.now();
      if (stamp.keyframe && !hasPicture) {
        hasPicture = true;
        stats.playing++;
        stats.joins.add(nowMs - openedMs);
      }
      stats.framesReceived++;
      stats.delays.add(nowMs - stamp.sentMs);
      if (expected[kind] > 0) stats.framesLost += Math.abs(stamp.number - expected[kind]);
      expected[kind] = stamp.number + 1;
    }),
  );
}
