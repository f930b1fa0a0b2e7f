// Writes the media packets of a Reolink camera. It shares no code with the product, so that each checks the other.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from './folders.ts';
import { runOrThrow } from './process.ts';

export type CameraAudio = 'aac' | 'adpcm' | 'none';

export interface TimedPacket {
  readonly atUs: number;
  /** The packet as it would be sent when the camera's clock reads `clockUs`. */
  bytes(clockUs: number): Buffer;
}

export interface CameraMedia {
  readonly info: Buffer;
  readonly packets: TimedPacket[];
  readonly durationUs: number;
}

const ADPCM_BLOCK_SAMPLES = 480;
const STEPS = [
  7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107, 118,
  130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963, 1060,
  1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484,
  7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
];

export function infoPacket(width: number, height: number): Buffer {
  const time = [124, 5, 1, 12, 30, 0];
  return Buffer.concat([Buffer.from('1002'), words(32, width, height), Buffer.of(0, 30, ...time, ...time, 0, 0)]);
}

export function videoPacket(
  payload: Uint8Array,
  { codec = 'H264', keyframe = false, clockUs = 0, extraBytes = keyframe ? 8 : 0 } = {},
): Buffer {
  const magic = Buffer.from(`0${keyframe ? 0 : 1}dc${codec}`);
  const fields = words(payload.length, extraBytes, clockUs % 2 ** 32, 0);
  return Buffer.concat([magic, fields, Buffer.alloc(extraBytes, 0x61), payload, padding(payload)]);
}

export function audioPacket(codec: 'aac' | 'adpcm', payload: Uint8Array): Buffer {
  const magic = Buffer.from(codec === 'aac' ? '05wb' : '01wb');
  return Buffer.concat([magic, words(payload.length * 0x10001), payload, padding(payload)]);
}

/** Has ffmpeg take a clip apart. Its H.264 or HEVC pictures are copied, and its sound is coded as a camera would. */
export async function cameraMedia(clip: string, audio: CameraAudio = 'aac'): Promise<CameraMedia> {
  const pictures = await picturesOf(clip);
  const { codec, width, height } = pictures;
  const packets: TimedPacket[] = pictures.units.map(({ atUs, keyframe, payload }) => ({
    atUs,
    bytes: (clockUs) => videoPacket(payload, { codec, keyframe, clockUs }),
  }));
  const durationUs = Math.round(((packets.at(-1)?.atUs ?? 0) * packets.length) / (packets.length - 1));
  if (audio !== 'none') {
    const blockUs = audio === 'aac' ? 64_000 : 60_000;
    const blocks = audio === 'aac' ? await adtsFrames(clip) : await adpcmBlocks(clip);
    for (const [index, block] of blocks.slice(0, Math.round(durationUs / blockUs)).entries()) {
      packets.push({ atUs: index * blockUs, bytes: () => audioPacket(audio, block) });
    }
  }
  return { info: infoPacket(width, height), packets: packets.sort((a, b) => a.atUs - b.atUs), durationUs };
}

async function picturesOf(clip: string) {
  const described = await runOrThrow('ffprobe', [...'-v error -select_streams v -show_streams'.split(' '), clip]);
  const field = (name: string) => new RegExp(`^${name}=(.*)$`, 'm').exec(described)?.[1];
  const options = `-map 0:v -c copy -bsf:v ${field('codec_name')}_mp4toannexb`;
  const file = join(temporaryFolder(), 'pictures');
  // The second output lists the size and time of each picture in the first.
  const outputs = [...`${options} -f rawvideo`.split(' '), file, ...`${options} -f framecrc -`.split(' ')];
  const list = await runOrThrow('ffmpeg', ['-v', 'error', '-i', clip, ...outputs]);
  const [, ticks, perSecond] = /^#tb 0: (\d+)\/(\d+)/m.exec(list) ?? [];
  const rows = (list.match(/^0,.*/gm) ?? []).map((row) => row.split(/, */));
  const bytes = readFileSync(file);
  let end = 0;
  const units = rows.map(([, dts, , , size, , flags]) => {
    const start = end;
    end += Number(size);
    const atUs = Math.round(((Number(dts) - Number(rows[0]?.[1])) * 1e6 * Number(ticks)) / Number(perSecond));
    return { atUs, keyframe: flags !== 'F=0x0', payload: bytes.subarray(start, end) };
  });
  const codec = field('codec_name') === 'hevc' ? 'H265' : 'H264';
  return { units, codec, width: Number(field('width')), height: Number(field('height')) };
}

async function soundOf(clip: string, options: string): Promise<Buffer> {
  const file = join(temporaryFolder(), 'sound');
  await runOrThrow('ffmpeg', ['-v', 'error', '-i', clip, '-vn', '-ac', '1', ...options.split(' '), file]);
  return readFileSync(file);
}

async function adtsFrames(clip: string): Promise<Buffer[]> {
  const frames: Buffer[] = [];
  for (let rest = await soundOf(clip, '-ar 16000 -c:a aac -f adts'); rest.length > 0; ) {
    const size = (rest.readUIntBE(3, 3) >> 5) & 0x1fff;
    frames.push(rest.subarray(0, size));
    rest = rest.subarray(size);
  }
  return frames;
}

async function adpcmBlocks(clip: string): Promise<Buffer[]> {
  const pcm = await soundOf(clip, '-ar 8000 -f s16le');
  const state = { predictor: 0, index: 0 };
  return Array.from({ length: Math.floor(pcm.length / 2 / ADPCM_BLOCK_SAMPLES) }, (_, number) => {
    const block = Buffer.concat([Buffer.of(0, 1, 0x7a, 0)], 8 + ADPCM_BLOCK_SAMPLES / 2);
    block.writeInt16LE(state.predictor, 4);
    block.writeUInt8(state.index, 6);
    const code = (i: number) => adpcmCode(state, pcm.readInt16LE(2 * (number * ADPCM_BLOCK_SAMPLES + i)));
    for (let i = 0; i < ADPCM_BLOCK_SAMPLES; i += 2) block[8 + i / 2] = (code(i) << 4) | code(i + 1);
    return block;
  });
}

function adpcmCode(state: { predictor: number; index: number }, sample: number): number {
  const step = STEPS[state.index] ?? 0;
  const sign = sample < state.predictor ? -1 : 1;
  let size = 0;
  let covered = 0;
  for (const shift of [0, 1, 2]) {
    if (covered + (step >> shift) > Math.abs(sample - state.predictor)) continue;
    covered += step >> shift;
    size |= 4 >> shift;
  }
  state.predictor = Math.max(-32768, Math.min(32767, state.predictor + sign * (covered + (step >> 3))));
  state.index = Math.max(0, Math.min(88, state.index + (size < 4 ? -1 : 2 * (size - 3))));
  return sign < 0 ? size | 8 : size;
}

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32LE(value, 4 * index);
  return bytes;
}

/** Real padding is not always zero. */
function padding(payload: Uint8Array): Buffer {
  return Buffer.alloc((8 - (payload.length % 8)) % 8, 0xa5);
}
