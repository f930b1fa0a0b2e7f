import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { RecordingMuxer } from '@headwater/hls';
import { createFrame, FlvReader, FrameCleaner } from '@headwater/media';
import { readMp4 } from '../../packages/hls/src/read-mp4.fixture.ts';
import { interleave } from '../../packages/hls/src/streams.fixture.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { runOrThrow } from '../kit/process.ts';

const ENCODERS = {
  h264: 'libx264 -preset veryfast -bf 2',
  hevc: 'libx265 -preset ultrafast -x265-params log-level=none:open-gop=0',
  av1: 'libaom-av1 -usage realtime -cpu-used 8',
  vp9: 'libvpx-vp9 -deadline realtime',
  aac: 'aac',
  opus: 'libopus',
  flac: 'flac -frame_size 1000',
  mp3: 'libmp3lame',
  ac3: 'ac3',
};
const CONFIG_BOXES = { h264: 'avcC', hevc: 'hvcC', av1: 'av1C', vp9: 'vpcC' };

export function framesOfFlv(file) {
  const cleaner = new FrameCleaner();
  const frames = [];
  for (const tag of new FlvReader().push(readFileSync(file))) {
    cleaner.clean(tag.kind, tag.timestampMs, tag.data, frames);
  }
  return frames;
}

/** Goes by way of MP4, because this ffmpeg cannot write most of these codecs to FLV. */
export async function encode(codecs, channels = 1, seconds = 2.4, sampleRate = 48_000) {
  const file = join(temporaryFolder(), 'source.mp4');
  const args = [
    '-nostdin -loglevel error -f lavfi -i testsrc2=size=160x96:rate=25',
    `-f lavfi -i aevalsrc=0.5*sin(2*PI*(220+20*t)*t):sample_rate=${sampleRate}`,
    codecs.video ? `-c:v ${ENCODERS[codecs.video]} -g 25 -pix_fmt yuv420p` : '-vn',
    codecs.audio ? `-c:a ${ENCODERS[codecs.audio]} -ac ${channels}` : '-an',
    `-t ${seconds} -strict experimental -use_editlist 0`,
  ];
  await runOrThrow('ffmpeg', [...args.join(' ').split(' '), file]);
  const bytes = readFileSync(file);
  const tracks = Object.entries(await readMp4(bytes)).map(([kind, { config, packets }]) => {
    const codec = codecs[kind];
    const setup = kind === 'video' ? contentsOf(bytes, CONFIG_BOXES[codec]) : config.description;
    const frames = packets.map(({ timestamp, data, type }, index) => {
      // Counting from the first picture shown gives B-frames negative composition times.
      const shownMs = Math.round((timestamp - packets[0].timestamp) * 1000);
      const timestampMs = kind === 'video' ? index * 40 : Math.round(index * packets[1].duration * 1000);
      const compositionMs = kind === 'video' ? shownMs - timestampMs : 0;
      return createFrame({ kind, codec, timestampMs, compositionMs, keyframe: type === 'key', payload: data });
    });
    return setup ? [createFrame({ kind, codec, timestampMs: 0, header: 'config', payload: setup }), ...frames] : frames;
  });
  return { file, frames: interleave(...tracks) };
}

function contentsOf(bytes, type) {
  const at = bytes.lastIndexOf(type);
  return bytes.subarray(at + 4, at - 4 + bytes.readUInt32BE(at - 4));
}

/** Each file of a recording, as its init section and its fragments. */
export function record(frames, options) {
  const muxer = new RecordingMuxer(options);
  const files = [];
  for (const { newFile, bytes } of [...frames.flatMap((frame) => muxer.write([frame])), ...muxer.finish()]) {
    if (newFile) files.push([newFile.init]);
    files.at(-1).push(bytes);
  }
  return files;
}
