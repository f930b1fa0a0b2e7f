/** FFmpeg 8, which unlike the system's speaks Enhanced RTMP. */
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { temporaryFolder } from './folders.ts';
import { runOrThrow, startProcess } from './process.ts';
import { waitFor } from './wait.ts';

const PROGRAM = fileURLToPath(new URL('ffmpeg8-program.js', import.meta.url));

export interface DecodedTrack {
  /** The decoder, then the width or the sample rate: `hevc 320`. */
  readonly name: string;
  /** MD5 of each packet. */
  readonly packets: string[];
  /** MD5 of each decoded picture. */
  readonly pictures: string[];
  /** Pictures, or frames of sound. */
  readonly decoded: number;
}

const ENCODERS = {
  h264: 'libx264 -preset veryfast -g 30 -sc_threshold 0 -bf 2',
  hevc: 'libx265 -preset ultrafast -x265-params keyint=30:min-keyint=30:open-gop=0:scenecut=0:log-level=none',
  av1: 'libaom-av1 -usage realtime -cpu-used 8 -g 30 -keyint_min 30',
  vp9: 'libvpx-vp9 -deadline realtime -cpu-used 8 -g 30 -keyint_min 30',
  aac: 'aac',
  opus: 'libopus',
  flac: 'flac',
  ac3: 'ac3',
};

/**
 * An FLV of three seconds with a keyframe each second, written by FFmpeg 8. A second track has half the width of the
 * first (320), or half its sample rate (48000).
 */
export async function makeEnhancedClip(video: keyof typeof ENCODERS, audio: keyof typeof ENCODERS, tracks = 1) {
  const [encoded, file] = ['clip.mkv', 'clip.flv'].map((name) => join(temporaryFolder(), name)) as [string, string];
  const divisors = Array.from({ length: tracks }, (_, track) => 2 ** track);
  const sources = [
    ...divisors.map((divisor) => `testsrc2=size=${320 / divisor}x${180 / divisor}:rate=30`),
    ...divisors.map((divisor) => `aevalsrc=0.5*sin(2*PI*(220+20*t)*t):sample_rate=${48_000 / divisor}`),
  ];
  const args = [
    '-nostdin -loglevel error',
    ...sources.map((source) => `-f lavfi -i ${source}`),
    ...sources.map((_, index) => `-map ${index}`),
    `-t 3 -pix_fmt yuv420p -c:v ${ENCODERS[video]} -c:a ${ENCODERS[audio]}`,
  ];
  await runOrThrow('ffmpeg', [...args.join(' ').split(' '), encoded]);
  await runOrThrow(process.execPath, [PROGRAM, 'copy', encoded, file]);
  return file;
}

/** Publishes a file up to `pauseAtSeconds` at full speed. `finish` sends the rest. */
export async function publishWithFfmpeg8(file: string, url: string, pauseAtSeconds: number) {
  const child = startProcess(process.execPath, [PROGRAM, 'copy', file, url, String(pauseAtSeconds)]);
  await waitFor('FFmpeg 8 to publish', () => child.stdout().includes('paused') || !child.isRunning(), 60_000);
  if (!child.isRunning()) throw new Error(`FFmpeg 8 could not publish:\n${child.output()}`);
  return {
    finish() {
      child.signal('SIGUSR2');
      return child.exited;
    },
  };
}

/** Decodes a file or a stream to its end. The tracks are sorted by name. */
export async function decodeWithFfmpeg8(source: string): Promise<DecodedTrack[]> {
  const tracks: DecodedTrack[] = JSON.parse(await runOrThrow(process.execPath, [PROGRAM, 'decode', source]));
  return tracks.sort((a, b) => a.name.localeCompare(b.name));
}
