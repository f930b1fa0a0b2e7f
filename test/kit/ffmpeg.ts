import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { runOrThrow, startProcess, type TestProcess } from './process.ts';

export interface ClipOptions {
  readonly seconds: number;
  /** Default 320x180. */
  readonly size?: string;
  /** Frames from one keyframe to the next, at 30 frames a second. Default 30. */
  readonly gop?: number;
  readonly video?: boolean;
  readonly audio?: boolean;
}

export interface PublishOptions {
  /** Starts again at the end, for ever. Default false. */
  readonly loop?: boolean;
  /** Default true. Otherwise the file is sent as fast as the server takes it. */
  readonly realTime?: boolean;
}

export interface FrameHashes {
  readonly video: string[];
  readonly audio: string[];
}

const QUIET = ['-nostdin', '-hide_banner', '-loglevel', 'warning', '-y'];

/** An FLV of H.264 with B-frames and AAC in which every frame differs. The file is shared: do not change it. */
export async function makeClip({
  seconds,
  size = '320x180',
  gop = 30,
  video = true,
  audio = true,
}: ClipOptions): Promise<string> {
  const args = [
    video && `-f lavfi -i testsrc2=size=${size}:rate=30`,
    // A rising tone, because a steady one would repeat its frames.
    audio && '-f lavfi -i aevalsrc=0.5*sin(2*PI*(220+20*t)*t):sample_rate=48000',
    video && `-c:v libx264 -preset veryfast -pix_fmt yuv420p -g ${gop} -sc_threshold 0 -bf 2 -b_strategy 0`,
    // Substituted noise would decode differently for a viewer who joins late.
    audio && '-c:a aac -b:a 64k -aac_pns 0',
    `-t ${seconds} -f flv`,
  ].flatMap((part) => (part ? part.split(' ') : []));

  const folder = join(tmpdir(), `headwater-clips-${userInfo().uid}`);
  const file = join(folder, `${createHash('sha256').update(args.join(' ')).digest('hex').slice(0, 16)}.flv`);
  if (existsSync(file)) return file;
  mkdirSync(folder, { recursive: true });
  // Another test process may want the same clip, and must not see half of it.
  const unfinished = `${file}.${randomUUID()}`;
  await runOrThrow('ffmpeg', [...QUIET, ...args, unfinished]);
  renameSync(unfinished, file);
  return file;
}

export function publishWithFfmpeg(
  file: string,
  url: string,
  { loop = false, realTime = true }: PublishOptions = {},
): TestProcess {
  const pacing = [...(realTime ? ['-re'] : []), ...(loop ? ['-stream_loop', '-1'] : [])];
  const output = ['-c', 'copy', '-f', 'flv', '-flvflags', 'no_duration_filesize', url];
  return startProcess('ffmpeg', [...QUIET, ...pacing, '-i', file, ...output]);
}

/** Copies a stream into an FLV file as it arrives, until the stream ends or the process is stopped. */
export function playWithFfmpeg(url: string, outFile: string): TestProcess {
  const output = ['-c', 'copy', '-flush_packets', '1', '-f', 'flv', outFile];
  return startProcess('ffmpeg', [...QUIET, '-analyzeduration', '1000000', '-i', url, ...output]);
}

/** MD5 of each decoded frame, in the order shown. Timestamps play no part. */
export async function frameHashes(file: string): Promise<FrameHashes> {
  // Left alone, ffmpeg would repeat or drop pictures to even out the rate, and scale them all to the first one's size.
  const asDecoded = ['-vsync', 'passthrough', '-autoscale', '0'];
  const report = await runOrThrow('ffmpeg', [...QUIET, '-i', file, ...asDecoded, '-f', 'framemd5', '-']);
  const hashesOf = (kind: keyof FrameHashes) => {
    const index = new RegExp(`^#media_type (\\d+): ${kind}`, 'm').exec(report)?.[1];
    return index === undefined ? [] : (report.match(new RegExp(`(?<=^${index},.*, )[\\da-f]{32}`, 'gm')) ?? []);
  };
  return { video: hashesOf('video'), audio: hashesOf('audio') };
}
