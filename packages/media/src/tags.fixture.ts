import { readAvcConfig } from './avc.ts';
import { avcBaseline360, avcHigh1080, hevcMain1080, hex } from './ffmpeg.fixture.ts';
import { readHevcConfig } from './hevc.ts';
import { type Frame, FrameCleaner, type FrameKind, joinNalUnits } from './index.ts';

/** Joins hex strings and buffers. */
export const bytes = (...parts: (string | Buffer)[]) =>
  Buffer.concat(parts.map((part) => (typeof part === 'string' ? hex(part) : part)));
export const text = (value: string) => Buffer.from(value, 'latin1');
export const units = (...list: Buffer[]) => joinNalUnits(list);
export const annexB = (...list: Buffer[]) => bytes(...list.flatMap((unit) => ['00000001', unit]));

export const baselineSets = readAvcConfig(avcBaseline360)?.units ?? [];
export const highSets = readAvcConfig(avcHigh1080)?.units ?? [];
export const hevcSets = readHevcConfig(hevcMain1080)?.units ?? [];
export const idr = hex('65 88 84 21');
export const intraSlice = hex('41 88 84 21');
export const interSlice = hex('41 9a 24 6c');
export const sei = hex('06 05 01 aa 80');
export const hevcIdr = hex('26 01 af 08');
export const hevcInterSlice = hex('02 01 d0 09');

export const avcHeader = (record = avcBaseline360) => bytes('17 00 000000', record);
export const keyTag = (...list: Buffer[]) => bytes('17 01 000000', units(...list));
export const interTag = (...list: Buffer[]) => bytes('27 01 000000', units(...list));
export const hevcHeader = bytes('90', text('hvc1'), hevcMain1080);
export const hevcTag = (...list: Buffer[]) => bytes('a3', text('hvc1'), units(...list));

export type Message = readonly [kind: FrameKind, wireMs: number, body: Buffer];

export function cleanAll(messages: readonly Message[]): Frame[] {
  const cleaner = new FrameCleaner();
  const frames: Frame[] = [];
  for (const [kind, wireMs, body] of messages) cleaner.clean(kind, wireMs, body, frames);
  return frames;
}

export const cleanVideo = (...bodies: Buffer[]) => cleanAll(bodies.map((body, i) => ['video', i * 40, body]));
export const cleanAudio = (...bodies: Buffer[]) => cleanAll(bodies.map((body, i) => ['audio', i * 20, body]));
export const dataOf = (frames: readonly Frame[]) => frames.map((frame) => frame.data);
export const rolesOf = (frames: readonly Frame[]) =>
  frames.map((frame) => frame.header ?? (frame.keyframe ? 'key' : 'inter'));
