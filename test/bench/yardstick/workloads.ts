/** The loads that the yardstick puts on a server. Importing this builds the two programs that make them. */
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { publishWithFfmpeg } from '../../kit/ffmpeg.ts';
import { temporaryFolder } from '../../kit/folders.ts';
import { run, runOrThrow } from '../../kit/process.ts';
import { needSystemPackages } from '../../kit/system-packages.ts';
import { waitFor } from '../../kit/wait.ts';
import type { Server } from './servers.ts';

export interface Result {
  /** Whether every viewer got the whole stream. */
  readonly clean: boolean;
  readonly serverCpuPct: number;
  readonly serverMiB: number;
  /** Only for RTMP. */
  readonly delayP99Ms?: number;
}

export interface Workload {
  readonly protocol: 'rtmp' | 'hls';
  apply(server: Server): Promise<Result>;
}

/** A handful of viewers in place of each workload's own, to try the measurements out. */
export const TRIAL_VIEWERS = Number(process.env.HEADWATER_TEST_VIEWERS) || undefined;
export const SECONDS = 8;
const HLS_KBPS = 2500;

const folder = temporaryFolder();
await needSystemPackages('gcc', 'libc6-dev');
for (const program of ['rtmpload', 'hlsload']) {
  await runOrThrow('gcc', [
    '-O2',
    '-o',
    join(folder, program),
    fileURLToPath(new URL(`${program}.c`, import.meta.url)),
  ]);
}

async function runProgram(program: string, server: Server, flags: string) {
  const { code, stdout, output } = await run(
    join(folder, program),
    `-w ${server.pid} -t ${SECONDS} ${flags}`.split(' '),
  );
  if (!stdout) throw new Error(`${program} gave no result: ${output}`);
  return { ...JSON.parse(stdout), clean: code === 0 };
}

let clip: Promise<string> | undefined;

/** Real pictures, for a server that has to package them, padded to a constant bitrate. */
async function makeClip(): Promise<string> {
  const file = join(folder, 'clip.flv');
  const rate = `${HLS_KBPS - 100}k`;
  const args = [
    '-nostdin -v error -f lavfi -i testsrc2=size=320x180:rate=30 -f lavfi -i sine=sample_rate=48000 -t 40',
    `-c:v libx264 -preset ultrafast -g 60 -b:v ${rate} -maxrate ${rate} -bufsize ${rate} -nal-hrd cbr`,
    '-c:a aac -b:a 100k',
  ];
  await runOrThrow('ffmpeg', [...args.join(' ').split(' '), file]);
  return file;
}

function rtmp(streams: number, viewersEach: number, kbps: number): Workload {
  return {
    protocol: 'rtmp',
    apply: (server) =>
      runProgram(
        'rtmpload',
        server,
        `-p ${server.rtmpPort} -s ${Math.min(streams, TRIAL_VIEWERS ?? streams)} -v ${Math.min(viewersEach, TRIAL_VIEWERS ?? viewersEach)} -k ${kbps}`,
      ),
  };
}

function hls(viewers: number, flags = ''): Workload {
  async function apply(server: Server): Promise<Result> {
    clip ??= makeClip();
    publishWithFfmpeg(await clip, `rtmp://127.0.0.1:${server.rtmpPort}/live/show`);
    const tokens = await server.makeTokens?.('live/show', viewers);
    const entries = tokens?.map((token) => `/live/show.m3u8?token=${token}`) ?? ['/live/show.m3u8'];
    await waitFor('a playlist', async () => (await fetch(`http://127.0.0.1:${server.httpPort}${entries[0]}`)).ok);
    const result = await runProgram(
      'hlsload',
      server,
      `-p ${server.httpPort} -v ${viewers}${flags} ${entries.join(' ')}`,
    );
    const keptUp = result.meanKbps > 0.9 * HLS_KBPS && result.leastKbps > 0.6 * HLS_KBPS;
    return { ...result, clean: result.clean && keptUp };
  }
  return { protocol: 'hls', apply };
}

export const WORKLOADS = {
  fan: rtmp(1, 1000, 2500),
  mixed: rtmp(50, 20, 2500),
  pairs: rtmp(500, 1, 800),
  'plain-hls': hls(TRIAL_VIEWERS ?? 1000),
  'low-latency-hls': hls(TRIAL_VIEWERS ?? 1000, ' -l'),
};
