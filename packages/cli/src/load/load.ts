import { setTimeout as sleep } from 'node:timers/promises';
import { toError } from '@headwater/hub';
import { StartError } from '@headwater/runtime';
import { parseUrl, type RtmpUrl } from '@headwater/server';
import { startPublisher, startViewer } from './clients.ts';
import { usageOf } from './process-usage.ts';
import { describeProgress, describeResult, type LoadResult } from './report.ts';
import { LoadStats } from './stats.ts';
import { GOP_MS, SyntheticMedia } from './synthetic.ts';

export interface LoadFlags {
  readonly playUrl?: string;
  readonly publishers: number;
  readonly viewers: number;
  readonly bitrate: number;
  readonly duration: number;
  readonly ramp: number;
  readonly keyframe?: number;
  readonly serverPid?: number;
  readonly json?: boolean;
}

const PACE_MS = 2;
/**
 * The wait before measuring. Without a GOP cache viewers wait for a keyframe, and with one the cached frames would
 * count as delay.
 */
const SETTLE_MS = GOP_MS + 1000;
/** Fewer frames than this share of those sent means that they are piling up somewhere, even if none is lost yet. */
const LEAST_DELIVERED = 0.9;

/** `headwater load`. */
export async function load(url: string, flags: LoadFlags): Promise<never> {
  const { publishers, serverPid } = flags;
  const viewers = publishers * flags.viewers;
  const [publishUrl, playUrl] = [streamUrls(url, publishers), streamUrls(flags.playUrl ?? url, publishers)];
  const synthetic = new SyntheticMedia(flags.bitrate, flags.keyframe);
  // Fail on a wrong pid now, not after the ramp.
  if (serverPid) usageOf(serverPid);

  const stats = new LoadStats();
  const pacers: (() => void)[] = [];
  setInterval(() => {
    for (const pace of pacers) pace();
  }, PACE_MS);
  let phase = 'starting';
  const { stderr } = process;
  const [before, after] = stderr.isTTY ? ['\r\x1b[K', ''] : ['', '\n'];
  setInterval(() => stderr.write(before + describeProgress(phase, stats, publishers, viewers) + after), 1000);

  // Spread over a GOP, so that the streams' keyframes do not all come at once.
  await spread(publishers, GOP_MS, (index) => startPublisher(publishUrl(index), synthetic, stats, pacers));
  if (stats.publishing === 0) throw new StartError(`cannot publish: ${[...stats.errors.keys()][0]}`);
  phase = 'joining';
  await spread(viewers, flags.ramp * 1000, (index) => startViewer(playUrl(index % publishers), stats));
  await sleep(SETTLE_MS);
  phase = 'measuring';
  const result = await measure(stats, flags);

  stderr.write(before);
  console.log(flags.json ? JSON.stringify(result) : describeResult(result));
  const isWhole = result.playing === viewers && result.framesLost === 0 && (result.delivered ?? 1) >= LEAST_DELIVERED;
  process.exit(isWhole && result.failed === 0 ? 0 : 1);
}

function streamUrls(text: string, count: number): (index: number) => RtmpUrl {
  let url: RtmpUrl;
  try {
    url = parseUrl(text);
  } catch (cause) {
    throw new StartError(toError(cause).message, { cause });
  }
  if (!url.name) throw new StartError('the URL must end in a stream name, as rtmp://host/live/load does');
  return (index) => (count === 1 ? url : { ...url, name: url.name.replace(/(?=\?)|$/, String(index)) });
}

async function spread(count: number, overMs: number, start: (index: number) => Promise<void>): Promise<void> {
  const startMs = performance.now();
  const starting: Promise<void>[] = [];
  for (let index = 0; index < count; index++) {
    const waitMs = startMs + (index * overMs) / count - performance.now();
    if (waitMs > 0) await sleep(waitMs);
    starting.push(start(index));
  }
  await Promise.all(starting);
}

async function measure(
  stats: LoadStats,
  { publishers, viewers, bitrate, duration, serverPid }: LoadFlags,
): Promise<LoadResult> {
  const sample = () => ({
    atMs: performance.now(),
    own: process.cpuUsage(),
    server: serverPid ? usageOf(serverPid) : undefined,
  });
  const first = sample();
  stats.startMeasuring();
  await sleep(duration * 1000);
  const last = sample();
  const percent = (cpuMs: number) => Math.round((cpuMs * 1000) / (last.atMs - first.atMs)) / 10;
  const owed = stats.framesSent * viewers;
  return {
    publishers,
    viewers: publishers * viewers,
    kbps: bitrate,
    playing: stats.playing,
    failed: stats.failed,
    framesLost: stats.framesLost,
    delivered: owed > 0 ? Math.round((stats.framesReceived * 1000) / owed) / 1000 : null,
    delayP50Ms: stats.delays.percentile(0.5),
    delayP99Ms: stats.delays.percentile(0.99),
    joinP50Ms: stats.joins.percentile(0.5),
    joinP99Ms: stats.joins.percentile(0.99),
    ownCpuPercent: percent((last.own.user + last.own.system - first.own.user - first.own.system) / 1000),
    serverCpuPercent: first.server && last.server && percent(last.server.cpuMs - first.server.cpuMs),
    serverMebibytes: last.server?.mebibytes,
    errors: Object.fromEntries(stats.errors),
  };
}
