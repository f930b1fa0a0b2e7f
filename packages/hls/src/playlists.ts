import { ROUNDING_MS } from './mark.ts';
import type { Segment } from './segment.ts';

/** Turns a name into the URI by which a player asks for it, perhaps with a token. */
export type UriOf = (name: string) => string;

export interface MediaPlaylistState {
  readonly segments: readonly [Segment, ...Segment[]];
  /** The name of the part that comes next. */
  readonly hint: string | undefined;
  readonly isEnded: boolean;
}

/**
 * A segment's parts are listed until this many more have followed it. After a seek, hls.js can stall for as long as it
 * sees parts of a segment that it has loaded whole, so this is little more than the hold-back.
 */
const PART_SPAN = 5;
/** A little over the recommended three parts, so that rounding cannot bring it below three. */
const HOLD_BACK_PARTS = 3.05;

const seconds = (ms: number) => (ms / 1000).toFixed(3);
/** Escapes the characters with which a URI could end its attribute or its line. */
const escaped = (uri: string) => uri.replace(/["\r\n]/g, encodeURIComponent);

export function multivariantPlaylist(segments: readonly Segment[], mediaUri: string): string {
  const formats = segments.at(-1)?.formats ?? [];
  const closed = segments.filter((segment) => segment.isClosed);
  const bitsPerSecond = (some: readonly Segment[]) => {
    const bytes = some.reduce((sum, segment) => sum + segment.sizeBytes - segment.init.length, 0);
    return Math.ceil((bytes * 8000) / some.reduce((sum, segment) => sum + segment.durationMs, 0));
  };
  const average = bitsPerSecond(closed);
  // Very short segments are left out of the peak: one that is little more than a keyframe would overstate the bitrate.
  const peaks = closed.filter((each) => each.durationMs >= each.mark.partMs).map((each) => bitsPerSecond([each]));
  const picture = formats.find((format) => format.width);
  const attributes = [
    `BANDWIDTH=${Math.max(average, ...peaks)}`,
    `AVERAGE-BANDWIDTH=${average}`,
    `CODECS="${formats.map((format) => format.codecString).join(',')}"`,
    ...(picture ? [`RESOLUTION=${picture.width}x${picture.height}`] : []),
  ];
  return `#EXTM3U\n#EXT-X-VERSION:6\n#EXT-X-STREAM-INF:${attributes.join(',')}\n${escaped(mediaUri)}\n`;
}

export function mediaPlaylist({ segments, hint, isEnded }: MediaPlaylistState, uriOf: UriOf): string {
  const uri = (name: string) => escaped(uriOf(name));
  const [first] = segments;
  const targetMs = Math.max(...segments.map(({ mark }) => mark.targetDurationMs));
  const partMs = Math.max(...segments.map(({ mark }) => mark.partMs));
  const hasDiscontinuityTag = (segment: Segment) => segment.mark.isDiscontinuous && segment.discontinuitySequence > 0;
  const lines = [
    '#EXTM3U',
    '#EXT-X-VERSION:6',
    `#EXT-X-TARGETDURATION:${targetMs / 1000}`,
    `#EXT-X-SERVER-CONTROL:CAN-BLOCK-RELOAD=YES,PART-HOLD-BACK=${seconds(partMs * HOLD_BACK_PARTS)}`,
    `#EXT-X-PART-INF:PART-TARGET=${seconds(partMs)}`,
    `#EXT-X-MEDIA-SEQUENCE:${first.mediaSequence}`,
    `#EXT-X-DISCONTINUITY-SEQUENCE:${first.discontinuitySequence - Number(hasDiscontinuityTag(first))}`,
  ];

  let remainingMs = segments.reduce((sum, segment) => sum + segment.durationMs, 0);
  for (const segment of segments) {
    remainingMs -= segment.durationMs;
    if (hasDiscontinuityTag(segment)) lines.push('#EXT-X-DISCONTINUITY');
    if (segment === first || hasDiscontinuityTag(segment)) lines.push(`#EXT-X-MAP:URI="${uri(segment.initName)}"`);
    lines.push(`#EXT-X-PROGRAM-DATE-TIME:${new Date(segment.mark.wallClockMs).toISOString()}`);
    if (!isEnded && remainingMs < PART_SPAN * partMs) lines.push(...partLines(segment, partMs, uri));
    if (segment.name === undefined) continue;
    // hls.js stalls for good after a segment so short that one of its tracks ends before the other begins.
    if (segment.isStub) lines.push('#EXT-X-GAP');
    lines.push(`#EXTINF:${seconds(Math.min(segment.durationMs, targetMs + ROUNDING_MS))},`, uri(segment.name));
  }
  if (hint) lines.push(`#EXT-X-PRELOAD-HINT:TYPE=PART,URI="${uri(hint)}"`);
  if (isEnded) lines.push('#EXT-X-ENDLIST');
  return `${lines.join('\n')}\n`;
}

function partLines({ parts, isStub }: Segment, partMs: number, uri: UriOf): string[] {
  return parts.map(({ name, durationMs, isIndependent }) => {
    // One picture may last longer than the part target. Strict players refuse a playlist that says so, and capping the
    // duration is harmless because players use the timestamps in the media.
    const duration = seconds(Math.min(durationMs, partMs));
    const flags = `${isIndependent ? ',INDEPENDENT=YES' : ''}${isStub ? ',GAP=YES' : ''}`;
    return `#EXT-X-PART:DURATION=${duration},URI="${uri(name)}"${flags}`;
  });
}
