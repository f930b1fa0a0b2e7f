/** Synthetic frames that a server accepts as H.264 and AAC. Each carries its number and the time it was sent. */
import { StartError } from '@headwater/runtime';

const FPS = 30;
const GOP_FRAMES = 60;
export const GOP_MS = (GOP_FRAMES * 1000) / FPS;
const KEYFRAME_WEIGHT = 8;
const AUDIO_KBPS = 96;
const AUDIO_FRAME_MS = (1024 * 1000) / 44_100;
/** A frame's stamp: when it was sent, in microseconds, and then its number. */
const TIME_FIELD: Field = { at: 16, bytes: 7 };
const NUMBER_FIELD: Field = { at: 23, bytes: 5 };
const SMALLEST_BYTES = NUMBER_FIELD.at + NUMBER_FIELD.bytes;

interface Field {
  readonly at: number;
  readonly bytes: number;
}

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
function writeDigits(data: Buffer, { at, bytes }: Field, value: number): void {
  for (let index = 0; index < bytes; index++) data[at + index] = 0x80 | (Math.floor(value / 128 ** index) % 128);
}

function readDigits(data: Buffer, { at, bytes }: Field): number {
  let value = 0;
  for (let index = bytes - 1; index >= 0; index--) value = value * 128 + ((data[at + index] as number) & 0x7f);
  return value;
}

function picture(bytes: number, start: string): Buffer {
  const data = Buffer.alloc(bytes, 0x55);
  data.write(start, 'hex');
  data.writeUInt32BE(bytes - 9, 5);
  return data;
}

/** Makes the frames for every publisher. A tag's buffer is overwritten by the next call. */
export class SyntheticMedia {
  readonly #audio = Buffer.alloc(Math.round((AUDIO_KBPS * AUDIO_FRAME_MS) / 8), 0x55);
  readonly #keyframe: Buffer;
  readonly #picture: Buffer;

  constructor(kbps: number, keyframeKib: number | undefined) {
    const gopBytes = ((kbps - AUDIO_KBPS) * 125 * GOP_FRAMES) / FPS;
    const keyframeBytes = keyframeKib
      ? keyframeKib * 1024
      : (gopBytes * KEYFRAME_WEIGHT) / (GOP_FRAMES - 1 + KEYFRAME_WEIGHT);
    const pictureBytes = Math.round((gopBytes - keyframeBytes) / (GOP_FRAMES - 1));
    if (pictureBytes < SMALLEST_BYTES) {
      throw new StartError(`--keyframe ${keyframeKib} leaves nothing of --bitrate ${kbps} for the other pictures`);
    }
    this.#audio.write('af01', 'hex');
    this.#keyframe = picture(Math.round(keyframeBytes), '1701000000000000006588');
    this.#picture = picture(pictureBytes, '270100000000000000419a');
  }

  timeMsOf(kind: Tag['kind'], number: number): number {
    return kind === 'audio' ? number * AUDIO_FRAME_MS : (number * 1000) / FPS;
  }

  tag(kind: Tag['kind'], number: number): Tag {
    const video = number % GOP_FRAMES === 0 ? this.#keyframe : this.#picture;
    const data = kind === 'audio' ? this.#audio : video;
    writeDigits(data, TIME_FIELD, Math.round(performance.now() * 1000));
    writeDigits(data, NUMBER_FIELD, number);
    return { kind, timestampMs: Math.round(this.timeMsOf(kind, number)), data };
  }
}

/** Undefined for headers and anything else that is not one of our frames. */
export function readStamp(data: Buffer): { number: number; sentMs: number } | undefined {
  if (data.length < SMALLEST_BYTES || data[1] !== 1) return undefined;
  return { number: readDigits(data, NUMBER_FIELD), sentMs: readDigits(data, TIME_FIELD) / 1000 };
}

/** The six bytes before the stamp, in a keyframe and in another picture. */
const STAMP_LEADS = [Buffer.from('885555555555', 'hex'), Buffer.from('9a5555555555', 'hex')];

/** When the first of our pictures in these bytes of MP4 or MPEG-TS was sent. */
export function findSentMs(bytes: Buffer): number | undefined {
  const stamps = STAMP_LEADS.flatMap((lead) => {
    const found = bytes.indexOf(lead);
    const at = found + lead.length;
    const stamp = bytes.subarray(at, at + TIME_FIELD.bytes + NUMBER_FIELD.bytes);
    // The end of these bytes or of a TS packet may cut a stamp.
    const isWhole = stamp.length > TIME_FIELD.bytes && stamp.every((byte) => byte >= 0x80);
    return found >= 0 && isWhole ? [readDigits(bytes, { ...TIME_FIELD, at }) / 1000] : [];
  });
  return stamps.length > 0 ? Math.min(...stamps) : undefined;
}
