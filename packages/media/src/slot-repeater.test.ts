import { expect, test } from 'vitest';
import { ffmpeg, type Sample, withRepeats } from './decoding.fixture.ts';
import { av1Main360, hex, vp9Config, vp9Keyframe } from './ffmpeg.fixture.ts';
import { PictureRepeater } from './index.ts';

const IVF_HEADER_BYTES = 32;
const COUNT = 20;
const RUN = 3;

function encode(options: string): { header: Buffer; samples: Sample[] } {
  const ivf = ffmpeg(`-f lavfi -i testsrc2=s=64x64:r=25,fade=out:0:60 -frames:v ${COUNT} ${options} -f ivf -`);
  const samples: Sample[] = [];
  for (let at = IVF_HEADER_BYTES; at < ivf.length; at += 12 + ivf.readUInt32LE(at)) {
    samples.push({ data: ivf.subarray(at + 12, at + 12 + ivf.readUInt32LE(at)), isKeyframe: samples.length === 0 });
  }
  return { header: ivf.subarray(0, IVF_HEADER_BYTES), samples };
}

function decode(decoder: string, header: Buffer, samples: readonly Sample[]): string[] {
  const packets = samples.flatMap(({ data }, i) => {
    const sizeAndTime = Buffer.alloc(12);
    sizeAndTime.writeUInt32LE(i, sizeAndTime.writeUInt32LE(data.length));
    return [sizeAndTime, data];
  });
  const args = `-c:v ${decoder} -f ivf -i - -vf setpts=N/25/TB -fps_mode passthrough -f framemd5 -`;
  return String(ffmpeg(args, Buffer.concat([header, ...packets]))).match(/\b[0-9a-f]{32}$/gm) ?? [];
}

test.each([
  ['av1', 'hidden frames', '-c:v libaom-av1 -cpu-used 8 -crf 30', ['libdav1d', 'libaom-av1']],
  ['av1', 'low delay', '-c:v libaom-av1 -cpu-used 8 -crf 30 -usage realtime -lag-in-frames 0', ['libdav1d']],
  [
    'vp9',
    'layers of hidden frames',
    '-c:v libvpx-vp9 -cpu-used 4 -b:v 99k -auto-alt-ref 6 -lag-in-frames 16',
    ['vp9', 'libvpx-vp9'],
  ],
  ['vp9', 'profile 3', '-c:v libvpx-vp9 -deadline realtime -crf 30 -pix_fmt yuv444p10le', ['vp9']],
] as const)(
  '%s with %s: a pause after every picture shows it again and changes no other',
  (codec, name, options, decoders) => {
    const { header, samples } = encode(options);
    const clip = { codec, config: codec === 'av1' ? av1Main360.subarray(0, 4) : vp9Config, samples };
    const paused = samples.flatMap((_, position) => withRepeats(clip, position, RUN));
    for (const decoder of decoders) {
      const pictures = decode(decoder, header, [...samples, ...paused]);
      const real = pictures.splice(0, COUNT);
      expect(new Set(real).size).toBe(COUNT);
      const offsets = real.map((_, position) => {
        const run = pictures.splice(position + 1, RUN);
        expect(pictures.splice(0, COUNT)).toEqual(real);
        expect(new Set(run).size).toBe(1);
        return real.indexOf(run[0]) - position;
      });
      // When it looks ahead, libaom keeps some pictures in no slot.
      expect(new Set(offsets)).toEqual(new Set(name === 'hidden frames' ? [0, -1] : [0]));
    }
  },
);

test.each([
  ['av1', av1Main360, hex('3201 10')],
  ['vp9', vp9Config, vp9Keyframe],
] as const)('%s: a keyframe is sent again, and a picture that cannot be read is not repeated', (codec, config, key) => {
  const repeater = new PictureRepeater(codec, config);
  repeater.note(key, true);
  expect(repeater.repeat()).toEqual({ data: key, isKeyframe: true });
  repeater.note(hex('ff'), false);
  expect(repeater.repeat()).toBeUndefined();
});
