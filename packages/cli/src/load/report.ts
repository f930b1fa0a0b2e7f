import type { LoadStats } from './stats.ts';

export interface LoadResult {
  /** 0 if the streams are someone else's. */
  readonly publishers: number;
  readonly viewers: number;
  /** Of each stream published. */
  readonly kbps: number;
  /** The mean for a viewer. */
  readonly receivedKbps: number;
  /** Viewers that got a keyframe. */
  readonly playing: number;
  readonly failed: number;
  readonly framesLost: number;
  /** Jumps over media that a viewer never got. */
  readonly gaps: number;
  /** Times that a viewer's buffer ran out. */
  readonly stalls: number;
  /** Frames received, as a share of those sent while measuring. Null if frames are not counted. */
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
  const publishing = publishers > 0 ? `${stats.publishing}/${publishers} publishing, ` : '';
  return `${phase}: ${publishing}${stats.playing}/${viewers} playing, ${stats.failed} failed, ${stats.framesLost} lost${delay}`;
}

export function describeResult(result: LoadResult): string {
  const times = (median: number | null, high: number | null) =>
    `median ${median ?? '-'} ms, 99th percentile ${high ?? '-'} ms`;
  const published = result.publishers > 0 ? `${result.publishers} × ${result.kbps} kbit/s; ` : '';
  const failed = `${result.failed} clients failed`;
  const lines = [
    `Load     ${published}${result.playing} of ${result.viewers} viewers got a picture`,
    `Delay    ${times(result.delayP50Ms, result.delayP99Ms)}`,
    `Join     ${times(result.joinP50Ms, result.joinP99Ms)}`,
    `Play     ${result.receivedKbps} kbit/s for each viewer; ${result.stalls} stalls; ${result.gaps} gaps`,
    result.delivered === null
      ? `Loss     ${failed}`
      : `Loss     ${result.framesLost} frames; ${failed}; ${Math.round(result.delivered * 100)}% delivered in time`,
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
