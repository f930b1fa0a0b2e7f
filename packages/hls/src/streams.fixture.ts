import { createFrame, kept } from '@headwater/media';
import { HlsMuxer, SegmentMarker } from './index.ts';
import { decodeMark, isSegmentMark } from './mark.ts';

export const WALL_MS = Date.UTC(2026, 5, 1);
export const ZERO = { mediaSequence: 0, discontinuitySequence: 0 };

/** Its clock stands at `muxer.nowMs` of the stream, which `feed` moves to the last frame. */
export function createMuxer(options) {
  const now = () => WALL_MS + muxer.nowMs;
  const muxer = new HlsMuxer({ windowMs: 16_000, maxBytes: 128 * 1024 * 1024, now, ...options });
  return Object.assign(muxer, { nowMs: 0 });
}
export const createMarker = (counters, options) =>
  new SegmentMarker(counters, { segmentMs: 1000, targetDurationSeconds: 4, partMs: 350, ...options });

/** The counters that follow those of the last segment that these frames open. Undefined if they have no mark. */
export function countersAfter(frames) {
  const last = frames.filter(isSegmentMark).map(decodeMark).at(-1);
  return last && { mediaSequence: last.mediaSequence + 1, discontinuitySequence: last.discontinuitySequence + 1 };
}

// Written by libx264.
export const AVC = {
  360: '0142c01effe100196742c01ed900a02ff97011000003000100000300320f162e4801000568cb83cb20',
  1080: '01640028ffe1001b67640028acd940780227e5c044000003000400000300c83c60c65801000668ebe3cb22c0fdf8f800',
};
export const AAC = { 48000: '1190', 44100: '1210' };
const FRAME_HEADS = { ac3: '0b77b50b1e40ebf8403eff99', mp3: 'fffb9064' };

const config = (kind, codec, timestampMs, hex) =>
  createFrame({ kind, codec, timestampMs, header: 'config', payload: Buffer.from(hex, 'hex') });
const numbered = (index) => Buffer.from(`0000000465${index.toString(16).padStart(6, '0')}`, 'hex');

/** 30 pictures a second that nobody can decode, with GOPs of these lengths in turn. */
export function video({ fromMs = 0, toMs, gops = [30], height = 360, codec = 'h264' }) {
  const frames = codec === 'h264' ? [config('video', codec, fromMs, AVC[height])] : [];
  for (let index = 0, nextKey = 0, gop = 0; fromMs + (index * 1000) / 30 < toMs; index++) {
    const keyframe = index === nextKey && gops.length > 0;
    if (keyframe) nextKey += gops[gop++ % gops.length];
    const timestampMs = fromMs + Math.round((index * 1000) / 30);
    frames.push(createFrame({ kind: 'video', codec, timestampMs, keyframe, payload: numbered(index) }));
  }
  return frames;
}

/** AAC from an encoder whose sample clock is off by `ppm`. */
export function audio({ fromMs = 0, toMs, rate = 48000, ppm = 0, codec = 'aac' }) {
  const frames = codec === 'aac' ? [config('audio', codec, fromMs, AAC[rate])] : [];
  const stepMs = 1_024_000 / rate / (1 + ppm / 1e6);
  for (let index = 0; fromMs + index * stepMs < toMs; index++) {
    const timestampMs = fromMs + Math.round(index * stepMs);
    const payload = FRAME_HEADS[codec] ? Buffer.from(FRAME_HEADS[codec], 'hex') : numbered(index);
    frames.push(createFrame({ kind: 'audio', codec, timestampMs, payload }));
  }
  return frames;
}

export const interleave = (...tracks) =>
  tracks.flat().sort((a, b) => a.timestampMs - b.timestampMs || Number(!a.header) - Number(!b.header));
export const both = (options) => interleave(video(options), audio(options));

export function marked(frames, { counters = ZERO, finish = true, ...options } = {}) {
  const marker = createMarker(counters, options);
  const live = frames.flatMap((frame) => marker.mark([frame], WALL_MS + frame.timestampMs));
  return finish ? [...live, ...marker.finish(WALL_MS)] : live;
}

/** Writes part of a publish as a stream would, and then overwrites the data, which is only lent. */
export function feed(muxer, frames, { publishId = 'a', from = 0, to = frames.length } = {}) {
  const headers = frames.slice(0, from).filter((frame) => frame.header);
  const lent = frames.slice(from, to).map(kept);
  muxer.nowMs = Math.max(muxer.nowMs, lent.at(-1)?.timestampMs ?? 0);
  muxer.write({ publishId, sequence: from, headers, frames: lent });
  for (const frame of lent) frame.data.fill(0xee);
  return muxer;
}

export const packaged = (frames, options) => feed(createMuxer({ windowMs: 1e9 }), marked(frames, options));
export const namesIn = (playlist = '') => playlist.match(/[\w.-]+\.(?:m4s|mp4)/g) ?? [];
export const segmentsIn = (playlist = '') => playlist.match(/^[^#\n]+$/gm) ?? [];
export const durationsIn = (playlist) => [...playlist.matchAll(/#EXTINF:([\d.]+)/g)].map(([, text]) => Number(text));
export const bytesOf = (muxer, ...names) => Buffer.concat(names.flatMap((name) => muxer.find(name).chunks));

/** The first init section and every segment, as one file. */
export function fileOf(muxer) {
  const playlist = muxer.mediaPlaylist();
  return bytesOf(muxer, namesIn(playlist)[0], ...segmentsIn(playlist));
}
