import type { SecureContext } from 'node:tls';
import { toError } from '@headwater/hub';
import { encodeFrames } from '@headwater/rtmp';
import { defaultPorts, dial, RtmpClient, type RtmpUrl } from '@headwater/server';
import { watchFrames } from './playback.ts';
import { type ClientOptions, openSocket } from './sockets.ts';
import type { LoadStats } from './stats.ts';
import { HEADERS, type SyntheticMedia, type Tag } from './synthetic.ts';

const SETUP_MS = 15_000;
const MAX_BACKLOG_BYTES = 32 * 1024 * 1024;
const CHUNK_SIZE = 4096;

async function createClient(url: RtmpUrl, secureContext: SecureContext): Promise<RtmpClient> {
  const { scheme, host, port = defaultPorts[scheme] } = url;
  if (scheme !== 'rtmp' && scheme !== 'rtmps') {
    const { socket, handshake } = await dial(url, { signal: AbortSignal.timeout(SETUP_MS), tls: { secureContext } });
    return new RtmpClient(socket, { handshake, chunkSize: CHUNK_SIZE });
  }
  const endpoint = { host, port, secureContext: scheme === 'rtmps' ? secureContext : undefined };
  const socket = openSocket(endpoint, (bytes) => client.receive(bytes, true));
  const client: RtmpClient = new RtmpClient(socket, { chunkSize: CHUNK_SIZE });
  return client;
}

/** Connects and runs `start`. Any failure, then or later, is counted once. */
async function run(
  url: RtmpUrl,
  { secureContext }: ClientOptions,
  stats: LoadStats,
  start: (client: RtmpClient) => Promise<unknown>,
): Promise<void> {
  const client = await createClient(url, secureContext).catch((error) => stats.fail(toError(error)));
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
  options: ClientOptions,
  synthetic: SyntheticMedia,
  stats: LoadStats,
  pacers: (() => void)[],
): Promise<void> {
  return run(url, options, stats, async (client) => {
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

export function startRtmpViewer(url: RtmpUrl, options: ClientOptions, stats: LoadStats): Promise<void> {
  const onFrame = watchFrames(stats, options.isOwnStream);
  return run(url, options, stats, (client) => client.play(url.name, onFrame));
}
