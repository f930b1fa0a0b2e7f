import { setTimeout as sleep } from 'node:timers/promises';
import { StartError } from '@headwater/runtime';
import { audienceAt, isWebAddress, rtmpUrls, trusting } from './audience.ts';
import { usageOf } from './process-usage.ts';
import { describeProgress, describeResult, type LoadResult } from './report.ts';
import { startPublisher } from './rtmp-clients.ts';
import { LoadStats } from './stats.ts';
import { GOP_MS, SyntheticMedia } from './synthetic.ts';

export interface LoadFlags {
  readonly playUrl?: string;
  readonly publish: boolean;
  readonly lowLatency?: boolean;
  readonly http2?: boolean;
  readonly ca?: string;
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
/** Clients give up on a silent server sooner, but one that sends a trickle could hold them for ever. */
const LONGEST_START_MS = 60_000;
/** Fewer frames than this share of those sent means that they are piling up somewhere, even if none is lost yet. */
const LEAST_DELIVERED = 0.9;

/** `headwater load`. */
export async function load(url: string, flags: LoadFlags): Promise<never> {
  const { publishers: streams, serverPid, http2, lowLatency } = flags;
  const isOwnStream = flags.publish && !isWebAddress(url);
  if (flags.playUrl && !isOwnStream) throw new StartError('--play-url goes with an RTMP address to publish to');
  const [publishers, viewers] = [isOwnStream ? streams : 0, streams * flags.viewers];
  const options = { secureContext: trusting(flags.ca), isOwnStream, http2, lowLatency };
  const audience = audienceAt(flags.playUrl ?? url, streams, options);
  const synthetic = new SyntheticMedia(flags.bitrate, flags.keyframe);
  // Fail on a wrong pid now, not after the ramp.
  if (serverPid) usageOf(serverPid);

  const stats = new LoadStats();
  let phase = 'starting';
  const { stderr } = process;
  const [before, after] = stderr.isTTY ? ['\r\x1b[K', ''] : ['', '\n'];
  setInterval(() => stderr.write(before + describeProgress(phase, stats, publishers, viewers) + after), 1000);

  if (isOwnStream) {
    const urlOf = rtmpUrls(url, streams);
    const pacers: (() => void)[] = [];
    setInterval(() => {
      for (const pace of pacers) pace();
    }, PACE_MS);
    // Spread over a GOP, so that the streams' keyframes do not all come at once.
    await spread(streams, GOP_MS, (stream) => startPublisher(urlOf(stream), options, synthetic, stats, pacers));
    if (stats.publishing === 0) throw new StartError(`cannot publish: ${[...stats.errors.keys()][0]}`);
    if (audience.waitFor && viewers > 0) await spread(streams, 0, audience.waitFor);
  }
  phase = 'joining';
  await spread(viewers, flags.ramp * 1000, (index) => audience.startViewer(index % streams, stats));
  if (!isOwnStream && viewers > 0 && stats.failed === viewers) {
    throw new StartError(`cannot play: ${[...stats.errors.keys()][0]}`);
  }
  await sleep(SETTLE_MS);
  phase = 'measuring';
  const result = await measure(stats, flags, audience.countsFrames);

  stderr.write(before);
  console.log(flags.json ? JSON.stringify(result) : describeResult(result));
  const isWhole = audience.countsFrames
    ? result.framesLost === 0 && (result.delivered ?? 1) >= LEAST_DELIVERED
    : result.gaps === 0 && result.stalls === 0;
  process.exit(isWhole && result.playing === viewers && result.failed === 0 ? 0 : 1);
}

async function spread(count: number, overMs: number, start: (index: number) => Promise<void>): Promise<void> {
  const startMs = performance.now();
  const starting: Promise<void>[] = [];
  for (let index = 0; index < count; index++) {
    const waitMs = startMs + (index * overMs) / count - performance.now();
    if (waitMs > 0) await sleep(waitMs);
    starting.push(start(index));
  }
  await Promise.race([Promise.all(starting), sleep(LONGEST_START_MS)]);
}

async function measure(
  stats: LoadStats,
  { publishers: streams, viewers, bitrate, duration, serverPid }: LoadFlags,
  countsFrames: boolean,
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
  const owed = countsFrames ? stats.framesSent * viewers : 0;
  const publishers = stats.publishing > 0 ? streams : 0;
  return {
    publishers,
    viewers: streams * viewers,
    kbps: publishers > 0 ? bitrate : 0,
    receivedKbps: Math.round((stats.bytesReceived * 8) / (last.atMs - first.atMs) / (streams * viewers || 1)),
    playing: stats.playing,
    failed: stats.failed,
    framesLost: stats.framesLost,
    gaps: stats.gaps,
    stalls: stats.stalls + stats.playbacks.filter(({ isStalled }) => isStalled).length,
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
