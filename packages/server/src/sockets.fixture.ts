/** Servers on real sockets, and a synthetic stream in which every frame can be checked byte for byte. */
import { once } from 'node:events';
import { connect as connectTcp } from 'node:net';
import { createFrame, ecmaArray, encodeAmf0, restoreFrame } from '@headwater/media';
import { encodeFrames } from '@headwater/rtmp';
import { defer } from '../../../test/kit/cleanup.ts';
import { avcBaseline360 } from '../../media/src/ffmpeg.fixture.ts';
import { connect, createServer, RtmpClient } from './index.ts';

export { waitFor } from '../../../test/kit/wait.ts';

export const KIB = 1024;
export const MIB = 1024 * KIB;
const FRAME_MS = 40;

/** `errors` gathers the message of every error that ends a session or a connection. */
export async function startServer(options = {}) {
  const server = createServer({ tickMs: 10, ...options });
  defer(() => server.close());
  const errors = [];
  server.on('clientError', (error) => errors.push(error.message));
  server.on('session', (session) => session.onClose((error) => error && errors.push(error.message)));
  const { port } = await server.listen({ port: 0 });
  return { server, port, errors, url: (path = 'live/show') => `rtmp://127.0.0.1:${port}/${path}` };
}

/** No byte is 0, so nothing looks like a start code; and the pattern differs by frame and by `seed`. */
function filling(bytes, index, seed) {
  return Buffer.alloc(bytes, `<${seed}:${index}>`);
}

export function picture(index, { gop = 10, bytes = 200, seed = 0, track = 0 } = {}) {
  const keyframe = index % gop === 0;
  const payload = Buffer.concat([Buffer.of(0, 0, 0, 0, keyframe ? 0x65 : 0x41, 0x9a), filling(bytes, index, seed)]);
  payload.writeUInt32BE(bytes + 2);
  return createFrame({ kind: 'video', codec: 'h264', timestampMs: index * FRAME_MS, keyframe, track, payload });
}

export function sound(index, { seed = 0, track = 0, bytes = 20 } = {}) {
  const payload = filling(bytes, index, seed);
  return createFrame({ kind: 'audio', codec: 'aac', timestampMs: index * FRAME_MS, track, payload });
}

const header = (kind, codec, payload, track) =>
  createFrame({ kind, codec, timestampMs: 0, header: 'config', track, payload });
export const videoHeader = (track = 0) => header('video', 'h264', avcBaseline360, track);
export const audioHeader = (track = 0) => header('audio', 'aac', Buffer.of(0x12, 0x10), track);
export const metadata = (values = {}) => restoreFrame('data', 0, encodeAmf0('onMetaData', ecmaArray(values)));
export const range = (from, to) => Array.from({ length: to - from }, (_, offset) => from + offset);

/** A picture and a sound for each index, after the headers if it starts at 0. */
export function programme(from, to, options = {}) {
  const media = range(from, to).flatMap((index) => [picture(index, options), sound(index, { seed: options.seed })]);
  return from === 0 ? [videoHeader(), audioHeader(), ...media] : media;
}

/** The indexes of the pictures or sounds among `frames`. */
export function indexesOf(frames, kind) {
  const media = frames.filter((frame) => frame.kind === kind && !frame.header);
  return media.map((frame) => Number(/:(\d+)>/.exec(frame.data.toString('latin1', 0, 40))[1]));
}

/** Compares far faster than a deep equality of buffers. Returns the index of the first difference, or -1. */
export function firstDifference(frames, expected) {
  return range(0, Math.max(frames.length, expected.length)).findIndex(
    (index) => !frames[index] || !expected[index]?.data.equals(frames[index].data),
  );
}

export async function openSocket(port) {
  const socket = connectTcp({ port, host: '127.0.0.1', noDelay: true }).on('error', () => {});
  defer(() => socket.destroy());
  await once(socket, 'connect');
  return socket;
}

/** A client that declares nothing, as OBS and FFmpeg do, and shows what is on the wire uncleaned. */
export async function bareClient(port, properties = {}, options = {}) {
  const client = new RtmpClient(await openSocket(port), options);
  await client.connect({ app: 'live', ...properties });
  return client;
}

export async function barePublisher(port, name = 'show', options = {}) {
  const client = await bareClient(port, {}, options);
  const { streamId } = await client.publish(name);
  const encode = (frames) => encodeFrames(frames, streamId, client.chunkSize);
  return { client, encode, send: (frames) => client.write(encode(frames)) };
}

export async function bareViewer(port, name = 'show', properties = {}) {
  const client = await bareClient(port, properties);
  const frames = [];
  const streamId = await client.play(name, (kind, ms, body) => frames.push(restoreFrame(kind, ms, body)));
  return { client, streamId, frames };
}

export async function openClient(url, options = {}) {
  const client = await connect(url, options);
  defer(() => client.close());
  return client;
}

/** Gathers a stream's frames as they come. */
export function gather(stream) {
  const frames = [];
  stream.on('data', (frame) => frames.push(frame));
  return frames;
}

/** Waits without a timer, for loops that must keep a fast viewer from ever falling behind. */
export async function spinUntil(condition) {
  const deadlineMs = performance.now() + 15_000;
  while (!condition()) {
    if (performance.now() > deadlineMs) throw new Error(`timed out waiting for ${condition}`);
    await new Promise(setImmediate);
  }
}
