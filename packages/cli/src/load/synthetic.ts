/** Frames that are H.264 and AAC as far as a server looks. Each carries its number and the time it was sent. */
import type { FrameKind } from '@headwater/media';
import { StartError } from '@headwater/runtime';

const FPS = 30;
const GOP_FRAMES = 60;
const KEYFRAME_WEIGHT = 8;
const AUDIO_KBPS = 96;
const AUDIO_FRAME_MS = (1024 * 1000) / 44_100;
const STAMP_AT = 16;
const STAMP_BYTES = 12;
const SMALLEST_BYTES = STAMP_AT + STAMP_BYTES;

export interface Tag {
  readonly kind: 'audio' | 'video';
  readonly timestampMs: number;
  readonly data: Buffer;
}

/** Baseline H.264 at 1280x720, and AAC-LC at 44.1 kHz in stereo. */
export const HEADERS: readonly Tag[] = [
  {
    kind: 'video',
    timestampMs: 0,
    data: Buffer.from('17000000000142c01fffe100176742c01fda014016ec0440000003004000000f03c60ca801000468ce0fc8', 'hex'),
  },
  { kind: 'audio', timestampMs: 0, data: Buffer.from('af001210', 'hex') },
];

/** Seven bits to a byte with the top one set, so that a stamp never looks like an H.264 start code. */
function writeDigits(data: Buffer, at: number, count: number, value: number): void {
  for (let index = 0; index < count; index++) data[at + index] = 0x80 | (Math.floor(value / 128 ** index) % 128);
}

function readDigits(data: Buffer, at: number, count: number): number {
  let value = 0;
  for (let index = count - 1; index >= 0; index--) value = value * 128 + ((data[at + index] as number) & 0x7f);
  return value;
}

function picture(bytes: number, start: string): Buffer {
  const data = Buffer.alloc(bytes, 0x55);
  data.write(start, 'hex');
  data.writeUInt32BE(bytes - 9, 5);
  return data;
}

/** The frames of every publisher. Each tag's data is used again by the next call. */
export class Synthetic {
  readonly #audio = Buffer.alloc(Math.round((AUDIO_KBPS * AUDIO_FRAME_MS) / 8), 0x55);
  readonly #keyframe: Buffer;
  readonly #picture: Buffer;

  constructor(kbps: number, keyframeKib: number | undefined) {
    const gopBytes = ((kbps - AUDIO_KBPS) * 125 * GOP_FRAMES) / FPS;
    const keyframeBytes = keyframeKib
      ? keyframeKib * 1024
      : (gopBytes * KEYFRAME_WEIGHT) / (GOP_FRAMES - 1 + KEYFRAME_WEIGHT);
    const pictureBytes = Math.round((gopBytes - keyframeBytes) / (GOP_FRAMES - 1));
    if (pictureBytes < SMALLEST_BYTES)
      throw new StartError('--keyframe leaves nothing of --bitrate for the other pictures');
    this.#audio.write('af01', 'hex');
    this.#keyframe = picture(Math.round(keyframeBytes), '1701000000000000006588');
    this.#picture = picture(pictureBytes, '270100000000000000419a');
  }

  timeOf(kind: Tag['kind'], number: number): number {
    return kind === 'audio' ? number * AUDIO_FRAME_MS : (number * 1000) / FPS;
  }

  tag(kind: Tag['kind'], number: number): Tag {
    const video = number % GOP_FRAMES === 0 ? this.#keyframe : this.#picture;
    const data = kind === 'audio' ? this.#audio : video;
    writeDigits(data, STAMP_AT, 7, Math.round(performance.now() * 1000));
    writeDigits(data, STAMP_AT + 7, 5, number);
    return { kind, timestampMs: Math.round(this.timeOf(kind, number)), data };
  }
}

/** Undefined for headers and anything else that is not one of our frames. */
export function readStamp(
  kind: FrameKind,
  data: Buffer,
): { number: number; sentMs: number; keyframe: boolean } | undefined {
  if (kind === 'data' || data.length < SMALLEST_BYTES || data[1] !== 1) return undefined;
  return {
    number: readDigits(data, STAMP_AT + 7, 5),
    sentMs: readDigits(data, STAMP_AT, 7) / 1000,
    keyframe: data[0] === 0x17,
  };
}
