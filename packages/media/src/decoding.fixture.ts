import { spawnSync } from 'node:child_process';
import { expect } from 'vitest';
import {
  bareConfig,
  buildHevcConfig,
  type Codec,
  createFrame,
  encodeFlvHeader,
  encodeFlvTags,
  FlvReader,
  HevcNal,
  joinNalUnits,
  nalType,
  PictureRepeater,
  parseFrame,
  payloadOf,
  readHevcConfig,
  splitAnnexB,
  splitByLengths,
} from './index.ts';

export interface Sample {
  readonly data: Buffer;
  readonly isKeyframe: boolean;
}

export interface Clip {
  readonly codec: Codec;
  readonly config: Buffer;
  readonly samples: readonly Sample[];
}

/** Runs ffmpeg, and throws if it prints so much as a warning. */
export function ffmpeg(args: string, input?: Buffer): Buffer {
  const { stdout, stderr, status } = spawnSync('ffmpeg', `-v warning ${args}`.split(' '), {
    input,
    maxBuffer: 2 ** 26,
  });
  if (status !== 0 || stderr.length > 0) throw new Error(`ffmpeg ${args}: ${stderr}`);
  return stdout;
}

/** Pictures that all differ, and fade so that x264 finds a use for weights. */
export function x264(params: string, { options = '-pix_fmt yuv420p', size = '80x64', count = 22 } = {}): Clip {
  const source = `-f lavfi -i testsrc2=s=${size}:r=25,fade=out:0:60 -frames:v ${count}`;
  const flv = ffmpeg(
    `${source} ${options} -c:v libx264 -x264-params threads=1:scenecut=0:${params} -flvflags no_duration_filesize -f flv -`,
  );
  const frames = new FlvReader()
    .push(flv)
    .flatMap((tag) => (tag.kind === 'video' && parseFrame('video', 0, tag.data)) || []);
  const [header, ...pictures] = frames;
  const samples = pictures.map((frame) => ({ data: payloadOf(frame), isKeyframe: frame.keyframe }));
  return { codec: 'h264', config: bareConfig('h264', payloadOf(header)), samples };
}

/** The same from x265, by way of Annex B, since this ffmpeg cannot put HEVC in FLV. */
export function x265(params: string, { options = '-pix_fmt yuv420p', size = '80x72', count = 14 } = {}): Clip {
  const source = `-f lavfi -i testsrc2=s=${size}:r=25,fade=out:0:60 -frames:v ${count}`;
  const settings = `log-level=none:frame-threads=1:scenecut=0:info=0:aud=1:${params}`;
  const units = splitAnnexB(ffmpeg(`${source} ${options} -c:v libx265 -x265-params ${settings} -f hevc -`));
  const pictures: Buffer[][] = [];
  for (const unit of units) {
    if (nalType('hevc', unit) === HevcNal.delimiter) pictures.push([]);
    else pictures.at(-1)?.push(unit);
  }
  const isIrap = (unit: Buffer) => nalType('hevc', unit) >= HevcNal.firstIrap && nalType('hevc', unit) < HevcNal.vps;
  const samples = pictures.map((each) => ({ data: joinNalUnits(each), isKeyframe: each.some(isIrap) }));
  return { codec: 'hevc', config: buildHevcConfig(units), samples };
}

function hevcStream(config: Buffer, samples: readonly Sample[]): Buffer {
  const units = [...readHevcConfig(config).units, ...samples.flatMap(({ data }) => splitByLengths(data, 4).units)];
  return Buffer.concat(units.flatMap((unit) => [Buffer.of(0, 0, 0, 1), unit]));
}

function avcFlv(config: Buffer, samples: readonly Sample[]): Buffer {
  const track = { kind: 'video', codec: 'h264' } as const;
  return Buffer.concat([
    encodeFlvHeader({ audio: false, video: true }),
    encodeFlvTags([
      createFrame({ ...track, timestampMs: 0, header: 'config', payload: config }),
      ...samples.map(({ data, isKeyframe }, i) =>
        createFrame({ ...track, timestampMs: 40 * i, keyframe: isKeyframe, payload: data }),
      ),
    ]),
  ]);
}

/** A checksum of each picture, in the order in which ffmpeg's decoder puts them out. */
export function decode(config: Buffer, samples: readonly Sample[], codec: Codec = 'h264'): string[] {
  const [format, input] = codec === 'hevc' ? ['hevc', hevcStream(config, samples)] : ['flv', avcFlv(config, samples)];
  const output = '-vf setpts=N/25/TB -fps_mode passthrough -autoscale 0 -f framemd5 -';
  return (
    ffmpeg(`-threads 1 -f ${format} -i - ${output}`, input)
      .toString()
      .match(/\b[0-9a-f]{32}$/gm) ?? []
  );
}

/** The clip with `count` repeats after the sample at `position`, or without any if none can be made there. */
export function withRepeats(clip: Clip, position: number, count: number, picturesAhead?: number): Sample[] {
  const repeater = new PictureRepeater(clip.codec, clip.config);
  return clip.samples.flatMap((sample, i) => {
    repeater.note(sample.data, sample.isKeyframe);
    const repeats = Array.from({ length: i === position ? count : 0 }, () => repeater.repeat(picturesAhead) ?? []);
    return [sample, ...repeats.flat()];
  });
}

/** More than the 16 pictures that a decoder can hold back. */
const RUN = 18;

/**
 * Pauses after each sample in turn, and checks that ffmpeg puts out every real picture unchanged and in order. Returns,
 * for each pause, which picture was repeated, counted from the one shown before the pause: 0 is that one itself.
 */
export function repeatEverywhere(clip: Clip, picturesAhead?: number): (number | undefined)[] {
  const variants = clip.samples.map((_, position) => withRepeats(clip, position, RUN, picturesAhead));
  const decoded = decode(clip.config, [...clip.samples, ...variants.flat()], clip.codec);
  const real = decoded.splice(0, clip.samples.length);
  expect(new Set(real).size).toBe(real.length);
  expect(decoded.length).toBe(variants.flat().length);
  return variants.map((variant) => {
    const pictures = decoded.splice(0, variant.length);
    const end = pictures.findLastIndex(
      (picture, i) => picture === pictures[i - 1] && picture === pictures[i - RUN + 1],
    );
    const run = end < 0 ? [] : pictures.splice(end - RUN + 1, RUN);
    expect(pictures).toEqual(real);
    if (run.length === 0) return undefined;
    expect(real).toContain(run[0]);
    expect(new Set(run).size).toBe(1);
    return real.indexOf(run[0]) - (end - RUN);
  });
}
