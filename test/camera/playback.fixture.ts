import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { encodeFlvHeader, encodeFlvTags } from '@headwater/media';
import { temporaryFolder } from '../kit/folders.ts';
import { COMMAND } from '../kit/headwater.ts';
import { loadNodeAv } from '../kit/node-av.js';
import { run, runOrThrow } from '../kit/process.ts';

export function saved(bytes, name = 'capture.raw') {
  const file = join(temporaryFolder(), name);
  writeFileSync(file, bytes);
  return file;
}

export function savedAsFlv(frames) {
  const has = (kind) => frames.some((frame) => frame.kind === kind);
  const header = encodeFlvHeader({ audio: has('audio'), video: has('video') });
  return saved(Buffer.concat([header, encodeFlvTags(frames)]), 'frames.flv');
}

export async function remux(capture) {
  const flv = join(temporaryFolder(), 'out.flv');
  return { flv, ...(await run(process.execPath, [COMMAND, 'camera', 'remux', saved(capture), flv])) };
}

/** Decodes every stream of a file, and throws if ffprobe complains. */
export async function probe(file) {
  const { output } = await run('ffprobe', [...'-v error -count_frames -show_streams -of json'.split(' '), file]);
  const { streams } = JSON.parse(output);
  return Object.fromEntries(streams.map((stream) => [stream.codec_type, stream]));
}

/** The sound as ffmpeg plays it at 8 kHz, so that a wrong rate shows as a wrong pitch and length. */
export async function decodedSound(file) {
  const pcm = join(temporaryFolder(), 'sound.pcm');
  await runOrThrow('ffmpeg', ['-v', 'error', '-xerror', '-i', file, ...'-vn -ac 1 -ar 8000 -f s16le'.split(' '), pcm]);
  return new Int16Array(new Uint8Array(readFileSync(pcm)).buffer);
}

export function signalToNoiseDb(original, copy) {
  const energy = (values) => values.reduce((sum, value) => sum + value ** 2, 0);
  return 10 * Math.log10(energy(original) / energy(Array.from(original, (value, i) => value - copy[i])));
}

/** The size of each picture that FFmpeg 8 decodes. Debian's 5.1 does not know the tags that carry HEVC in FLV. */
export async function decodeWithNewFfmpeg(file) {
  const { Decoder, Demuxer } = await loadNodeAv();
  const input = await Demuxer.open(file);
  const decoder = await Decoder.create(input.video());
  const sizes = [];
  for await (const picture of decoder.frames(input.packets(input.video().index))) {
    if (picture) sizes.push(`${picture.width}x${picture.height}`);
    picture?.free();
  }
  decoder.close();
  await input.close();
  return sizes;
}
