/** Two real streams with the real ends of a link between them, on a wire that has a delay, a rate and outages. */
import { createFrame } from '@headwater/media';
import { ClientEndpoint, encodeControl, encodeMessage } from '@headwater/rtmp';
import { asFrames, Stream } from '@headwater/stream';
import { LinkReceiver } from '../../../packages/node/src/links/receiver.ts';
import { LinkSender } from '../../../packages/node/src/links/sender.ts';

export const FPS = 30;
const STEP_MS = 10;
const KEEPALIVE_MS = 500;
const KEYFRAME_RATIO = 6;
const CHUNK_SIZE = 60_000;
const STREAM = { gopBytes: 2 ** 25, gopMs: 30_000, windowMs: 10_000, windowBytes: 2 ** 26, graceMs: 0, dropGraceMs: 0 };

export const numberOf = (frame) => Math.round((frame.timestampMs * FPS) / 1000);

/** An encoder on a stream of its own. */
export function startSource({ bitsPerSecond, gop, tickMs }) {
  const pictureBytes = Math.round(((bitsPerSecond / 8 / FPS - 300) * gop) / (gop - 1 + KEYFRAME_RATIO));
  const stream = new Stream('live/show', STREAM);
  stream.tickMs = tickMs;
  const feed = stream.openFeed();
  const startMs = performance.now();
  let [sent, sequence] = [0, 0];
  const timer = setInterval(() => {
    const frames = [];
    for (; (sent * 1000) / FPS <= performance.now() - startMs; sent++) {
      const [timestampMs, keyframe] = [Math.round((sent * 1000) / FPS), sent % gop === 0];
      const payload = Buffer.alloc(keyframe ? KEYFRAME_RATIO * pictureBytes : pictureBytes);
      frames.push(createFrame({ kind: 'video', codec: 'h264', timestampMs, keyframe, payload }));
      frames.push(createFrame({ kind: 'audio', codec: 'aac', timestampMs, payload: Buffer.alloc(300) }));
    }
    if (frames.length > 0) feed.write({ publishId: 'show', epoch: 1, sequence, headers: [], frames });
    sequence += frames.length;
  }, tickMs || STEP_MS);
  return { stream, startMs, stop: () => clearInterval(timer) };
}

/** Pulls `source` into a new stream, and watches it there. */
export function startLink(source, { bitsPerSecond, roundTripMs }) {
  const stream = new Stream('live/show', STREAM);
  const feed = stream.openFeed();
  const link = { stream, bitsPerSecond, isDown: false, shedFrames: 0, seen: [], stop };
  const parser = new ClientEndpoint({ handshake: 'skip', send() {} });
  parser.receive(encodeMessage(encodeControl({ kind: 'setChunkSize', bytes: CHUNK_SIZE }), 128));
  const waiting = [];
  const arriving = [];
  const later = (act) => arriving.push({ atMs: performance.now() + roundTripMs / 2, act });

  const output = { backlogBytes: 0, write: (bytes) => waiting.push(bytes.keep()) };
  const onShed = (_stream, frames) => {
    link.shedFrames += frames;
  };
  const form = { streamId: 1, chunkSize: CHUNK_SIZE, isVersion2: true };
  const sender = new LinkSender({ call() {} }, { stream: source.stream, output, ...form, onShed });
  const end = { bytesReceived: 0, roundTripMs, call: (name, args) => later(() => sender.called(name, args)) };
  const receiver = new LinkReceiver(end, { isVersion2: true, maxBytes: 2 ** 27 }, (batch) => feed.write(batch));
  feed.fetchEarlierWith((request) => receiver.fetchEarlier(request));

  function receive(bytes) {
    end.bytesReceived += bytes.length;
    for (const event of parser.receive(bytes)) receiver.write(event.frameKind, event.timestampMs, event.body);
    receiver.endOfInput();
  }

  function step() {
    if (link.isDown) return;
    for (let room = Math.round((link.bitsPerSecond * STEP_MS) / 8000); room > 0 && waiting.length > 0; ) {
      const piece = waiting[0].subarray(0, room);
      waiting[0] = waiting[0].subarray(piece.length);
      if (waiting[0].length === 0) waiting.shift();
      room -= piece.length;
      later(() => receive(piece));
    }
    while (arriving[0]?.atMs <= performance.now()) arriving.shift().act();
  }

  const timers = [setInterval(step, STEP_MS), setInterval(() => receiver.keepAlive(), KEEPALIVE_MS)];
  const reader = source.stream.read(sender, { kind: 'pull', from: 'gop', whenBehind: 'wait' });
  const note = (frame) => {
    const atMs = performance.now();
    const delayMs = atMs - source.startMs - frame.timestampMs;
    link.seen.push({ kind: frame.kind, number: numberOf(frame), atMs, delayMs });
  };
  const viewer = { backlogBytes: 0, write: (frames) => frames.forEach(note) };
  stream.read(viewer, { kind: 'viewer', from: 'gop', whenBehind: 'shed', format: asFrames });

  function stop() {
    timers.forEach(clearInterval);
    reader.close();
    sender.close();
  }
  return link;
}
