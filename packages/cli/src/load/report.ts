import type { LoadStats } from './stats.ts';

export interface LoadResult {
  readonly publishers: number;
  readonly viewers: number;
  readonly kbps: number;
  /** Viewers that got a keyframe. */
  readonly playing: number;
  readonly failed: number;
  readonly framesLost: number;
  /** Frames received, as a share of those sent while measuring. */
  readonly delivered: number | null;
  readonly delayP50Ms: number | null;
  readonly delayP99Ms: number | null;
  /** From opening the connection to the first keyframe. */
  readonly joinP50Ms: number | null;
  readonly joinP99Ms: number | null;
  readonly ownCpuPercent: number;
  readonly serverCpuPercent: number | undefined;
  readonly serverMebibytes: number | undefined;
  readonly errors: Record<string, number>;
}

const SATURATED_PERCENT = 90;

export function describeProgress(phase: string, stats: LoadStats, publishers: number, viewers: number): string {
  const delay = phase === 'measuring' ? `, delay ${stats.delays.percentile(0.99) ?? '-'} ms` : '';
  return `${phase}: ${stats.publishing}/${publishers} publishing, ${stats.playing}/${viewers} playing, ${stats.failed} failed, ${stats.framesLost} lost${delay}`;
}

export function describeResult(result: LoadResult): string {
  const times = (median: number | null, high: number | null) =>
    `median ${median ?? '-'} ms, 99th percentile ${high ?? '-'} ms`;
  const lines = [
    `Load     ${result.publishers} × ${result.kbps} kbit/s; ${result.playing} of ${result.viewers} viewers got a picture`,
    `Delay    ${times(result.delayP50Ms, result.delayP99Ms)}`,
    `Join     ${times(result.joinP50Ms, result.joinP99Ms)}`,
    `Loss     ${result.framesLost} frames; ${result.failed} clients failed; ${Math.round((result.delivered ?? 0) * 100)}% delivered in time`,
    ...Object.entries(result.errors).map(
      ([message, count]) => `         ${count} × ${message.replace(/\p{Cc}/gu, ' ')}`,
    ),
  ];
  if (result.serverCpuPercent !== undefined) {
    lines.push(`Server   ${result.serverCpuPercent}% of a core, ${result.serverMebibytes} MiB`);
  }
  if (result.ownCpuPercent > SATURATED_PERCENT) {
    lines.push('This command used a whole core itself, so part of the delay is its own.');
  }
  return lines.join('\n');
}
