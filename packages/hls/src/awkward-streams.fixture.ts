import { createFrame, FrameCleaner } from '@headwater/media';
import fc from 'fast-check';
import { AAC, AVC } from './streams.fixture.ts';

/** The second of each needs no new decoder: it has another PPS, or says the same in more bytes. */
const VIDEO_HEADERS = [AVC[360], AVC[360].replace(/cb20$/, 'cb30'), AVC[1080]];
const AUDIO_HEADERS = [
  { hex: AAC[48000], rate: 48_000 },
  { hex: `${AAC[48000]}56e500`, rate: 48_000 },
  { hex: AAC[44100], rate: 44_100 },
];

const pauseMs = fc.constantFrom(0, 0, 0, 50, 250, 900, 3000, 8000, 60_000);
const lengthMs = fc.integer({ min: 300, max: 9000 });
const header = fc.constantFrom(0, 0, 0, 1, 2);
const pictureSpan = fc.record({
  pauseMs,
  lengthMs,
  header,
  stepMs: fc.constantFrom(17, 33, 33, 40, 200, 1000),
  gop: fc.constantFrom(8, 30, 60, 75, 76, 250, 900),
  bFrames: fc.constantFrom(0, 2),
});
const soundSpan = fc.record({ pauseMs, lengthMs, header });
const jump = fc.record({ atMs: fc.nat(30_000), byMs: fc.constantFrom(-20_000, 40_000, 2 ** 31) });

/** Streams with uneven GOPs, B-frames, holes in either track or both, jumps in time and changes of header. */
export const awkwardStreams = fc.record({
  pictures: fc.array(pictureSpan, { minLength: 1, maxLength: 4 }),
  sound: fc.array(soundSpan, { minLength: 1, maxLength: 4 }),
  jumps: fc.array(jump, { maxLength: 2 }),
});

/** What tells one frame from all others, in any container. Undefined for what was put in to fill a hole. */
export const labelOf = (bytes) => /<[av]\d+>/.exec(Buffer.from(bytes).toString('latin1'))?.[0];

/** The frames of such a stream as a node has them, after it has cleaned them. */
export function framesOf({ pictures, sound, jumps }) {
  const sent = [...picturesOf(pictures), ...soundOf(sound)].sort((a, b) => a.timestampMs - b.timestampMs);
  const cleaner = new FrameCleaner();
  const frames = [];
  for (const { kind, timestampMs, data } of sent) {
    const wireMs = jumps.reduce((ms, { atMs, byMs }) => ms + (timestampMs > atMs ? byMs : 0), timestampMs + 100_000);
    cleaner.clean(kind, wireMs >>> 0, data, frames);
  }
  return frames;
}

const config = (kind, codec, timestampMs, hex) =>
  createFrame({ kind, codec, timestampMs, header: 'config', payload: Buffer.from(hex, 'hex') });

function picturesOf(spans) {
  const frames = [];
  let [timestampMs, sinceKeyframe, lastHeader] = [0, 0, undefined];
  for (const [at, { pauseMs, lengthMs, header, stepMs, gop, bFrames }] of spans.entries()) {
    if (at > 0) timestampMs += pauseMs;
    if (header !== lastHeader) frames.push(config('video', 'h264', timestampMs, VIDEO_HEADERS[header]));
    if (header !== lastHeader) sinceKeyframe = 0;
    lastHeader = header;
    for (const endMs = timestampMs + lengthMs; timestampMs < endMs; ) {
      const keyframe = sinceKeyframe === 0 || sinceKeyframe >= gop || sinceKeyframe * stepMs > 29_000;
      if (keyframe) sinceKeyframe = 0;
      // A picture comes before the B-frames that are shown before it.
      const reorder = bFrames && !keyframe && stepMs < 100 ? [2, -1, -1] : [0];
      for (const steps of reorder) {
        const unit = Buffer.from(`${keyframe ? '\x65\x88' : '\x41\x9a'}<v${frames.length}>`, 'latin1');
        const payload = Buffer.concat([Buffer.of(0, 0, 0, unit.length), unit]);
        const compositionMs = 40 + steps * stepMs;
        frames.push(createFrame({ kind: 'video', codec: 'h264', timestampMs, compositionMs, keyframe, payload }));
        timestampMs += stepMs;
        sinceKeyframe++;
      }
    }
  }
  return frames;
}

function soundOf(spans) {
  const frames = [config('audio', 'aac', -1, AUDIO_HEADERS[spans[0].header].hex)];
  let ms = 0;
  for (const { pauseMs, lengthMs, header } of spans) {
    const { hex, rate } = AUDIO_HEADERS[header];
    ms += pauseMs;
    frames.push(config('audio', 'aac', Math.round(ms), hex));
    for (const endMs = ms + lengthMs; ms < endMs; ms += 1_024_000 / rate) {
      const payload = Buffer.from(`!<a${frames.length}>`);
      frames.push(createFrame({ kind: 'audio', codec: 'aac', timestampMs: Math.round(ms), payload }));
    }
  }
  return frames;
}
