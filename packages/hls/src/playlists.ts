import { ROUNDING_MS, splitsGop } from './mark.ts';
import type { Segment } from './segment.ts';
import { isMain, tracksOf, type Variant } from './variant.ts';

/** Turns a name into the URI by which a player asks for it, perhaps with a token. */
export type UriOf = (name: string) => string;

export interface MediaPlaylistState {
  readonly segments: readonly [Segment, ...Segment[]];
  readonly variant: Variant;
  /** The name of the part that comes next. */
  readonly hint: string | undefined;
  /** By a `TimeShift`. */
  readonly isShifted: boolean;
  readonly isEnded: boolean;
  readonly repeatsEnd: boolean;
  readonly omitsDates: boolean;
  readonly isForFfmpeg: boolean;
  readonly isDelta: boolean;
}

/**
 * A segment's parts are listed until this many more have followed it. After a seek, hls.js can stall for as long as it
 * sees parts of a segment that it has loaded whole, so this is little more than the hold-back.
 */
const PART_SPAN = 5;
/** A little over the recommended three parts, so that rounding cannot bring it below three. */
const HOLD_BACK_PARTS = 3.05;
/** A delta playlist leaves out what is this many target durations from the end. The specification allows no less. */
const SKIP_TARGETS = 6;

/**
 * shaka-player drops pictures up to the next keyframe unless each part or segment is listed as starting a little later
 * than its media does. So within a GOP, durations and dates are overstated by too little for other players to notice.
 */
const SURPLUS_MS = { part: 0.001, inGop: 0.01, atEndOfGop: -0.2, date: 1 };

const seconds = (ms: number) => (ms / 1000).toFixed(Number.isInteger(ms) ? 3 : 6);
/** Escapes the characters with which a URI could end its attribute or its line. */
const escaped = (uri: string) => uri.replace(/["\r\n]/g, encodeURIComponent);

/** Packets and tables add about this much to the bitrate. */
const TRANSPORT_STREAM_OVERHEAD = 1.1;

export function multivariantPlaylist(
  segments: readonly Segment[],
  variants: readonly Variant[],
  uriOf: (variant: Variant) => string,
): string {
  const closed = segments.filter((segment) => segment.isClosed);
  const bitsPerSecond = (some: readonly Segment[]) =>
    (some.reduce((sum, each) => sum + each.mediaBytes, 0) * 8000) /
    some.reduce((sum, each) => sum + each.durationMs, 0);
  const average = bitsPerSecond(closed);
  // Very short segments are left out of the peak: one that is little more than a keyframe would overstate the bitrate.
  const peaks = closed.filter((each) => each.durationMs >= each.mark.partMs).map((each) => bitsPerSecond([each]));

  const lines = variants.flatMap((variant) => {
    const tracks = tracksOf(segments.at(-1)?.tracks ?? [], variant);
    const display = tracks[0]?.display;
    // The same with sound and without, so that no player drops the sound to save bandwidth.
    const scale = variant.container === 'ts' ? TRANSPORT_STREAM_OVERHEAD : 1;
    const attributes = [
      `BANDWIDTH=${Math.ceil(Math.max(average, ...peaks) * scale)}`,
      `AVERAGE-BANDWIDTH=${Math.ceil(average * scale)}`,
      `CODECS="${tracks.map(({ format }) => format.codecString).join(',')}"`,
      ...(display ? [`RESOLUTION=${display.width}x${display.height}`] : []),
      ...(display && display.range !== 'SDR' ? [`VIDEO-RANGE=${display.range}`] : []),
    ];
    return [`#EXT-X-STREAM-INF:${attributes.join(',')}`, escaped(uriOf(variant))];
  });
  return `${['#EXTM3U', `#EXT-X-VERSION:${versionOf(variants[0])}`, ...lines].join('\n')}\n`;
}

/** Only the main variant has parts, and only at the live edge. */
export function mediaPlaylist(state: MediaPlaylistState, uriOf: UriOf): string {
  const { segments, variant, hint, isShifted, isEnded } = state;
  const uri = (name: string) => escaped(uriOf(name));
  const [first] = segments;
  const last = segments.at(-1);
  const hasParts = isMain(variant) && !isShifted;
  const targetMs = Math.max(...segments.map(({ mark }) => mark.targetDurationMs));
  const partMs = Math.max(...segments.map(({ mark }) => mark.partMs));
  const hasDiscontinuityTag = (segment: Segment) => segment.mark.isDiscontinuous && segment.discontinuitySequence > 0;
  const skipMs = SKIP_TARGETS * targetMs;
  const skipped = state.isDelta && hasParts && !isEnded ? countOlderThan(skipMs, segments) : 0;
  const version = skipped > 0 ? 9 : versionOf(variant);
  const lines = ['#EXTM3U', `#EXT-X-VERSION:${version}`, `#EXT-X-TARGETDURATION:${targetMs / 1000}`];
  if (hasParts) {
    const holdBack = seconds(Math.floor(partMs * HOLD_BACK_PARTS));
    lines.push(
      `#EXT-X-SERVER-CONTROL:CAN-BLOCK-RELOAD=YES,PART-HOLD-BACK=${holdBack},CAN-SKIP-UNTIL=${seconds(skipMs)}`,
      `#EXT-X-PART-INF:PART-TARGET=${seconds(partMs)}`,
    );
  }
  // With B-frames the first picture is shown after 0, and a player that started there would first meet a hole.
  if (isShifted) lines.push('#EXT-X-START:TIME-OFFSET=0.5');
  lines.push(
    `#EXT-X-MEDIA-SEQUENCE:${first.mediaSequence}`,
    `#EXT-X-DISCONTINUITY-SEQUENCE:${first.discontinuitySequence - Number(hasDiscontinuityTag(first))}`,
  );
  if (skipped > 0) lines.push(`#EXT-X-SKIP:SKIPPED-SEGMENTS=${skipped}`);

  const shown = segments.slice(skipped);
  let remainingMs = shown.reduce((sum, segment) => sum + segment.durationMs, 0);
  let lastMap: string | undefined;
  for (const segment of shown) {
    if (!segment.isClosed && !hasParts) break;
    remainingMs -= segment.durationMs;
    if (hasDiscontinuityTag(segment)) lines.push('#EXT-X-DISCONTINUITY');
    const map = variant.container === 'fmp4' ? segment.initNameIn(variant) : undefined;
    if (map && map !== lastMap) lines.push(`#EXT-X-MAP:URI="${uri(map)}"`);
    lastMap = map;
    const dateMs = segment.mark.wallClockMs + (splitsGop(segment.mark) ? SURPLUS_MS.date : 0);
    if (!state.omitsDates) lines.push(`#EXT-X-PROGRAM-DATE-TIME:${new Date(dateMs).toISOString()}`);
    if (hasParts && !isEnded && remainingMs < PART_SPAN * partMs) lines.push(...partLines(segment, partMs, uri));
    if (!segment.isClosed) continue;
    // hls.js stalls for good at a discontinuity that follows a stub.
    if (segment.isStub) lines.push('#EXT-X-GAP');
    lines.push(
      `#EXTINF:${seconds(Math.min(segment.durationMs, targetMs + ROUNDING_MS) + surplusMsOf(segment))},`,
      uri(segment.nameIn(variant, state.isForFfmpeg)),
    );
  }
  if (hint && hasParts) lines.push(`#EXT-X-PRELOAD-HINT:TYPE=PART,URI="${uri(hint)}"`);
  // hls.js takes a segment on the last line for the one that comes next, and fails when that brings a discontinuity.
  else if (hasParts && !isEnded) lines.push('# The next part is not yet due.');
  const lastPart = isEnded && state.repeatsEnd && isMain(variant) && last?.endedPublish && last.parts.at(-1);
  if (lastPart) lines.push('#EXTINF:0.001,', uri(lastPart.name));
  if (isEnded) lines.push('#EXT-X-ENDLIST');
  return `${lines.join('\n')}\n`;
}

/** How many segments end more than `ms` before the last whole one does. */
function countOlderThan(ms: number, segments: readonly Segment[]): number {
  let laterMs = 0;
  const lastOldAt = segments.findLastIndex(({ isClosed, durationMs }) => {
    const isOld = laterMs > ms;
    if (isClosed) laterMs += durationMs;
    return isOld;
  });
  return lastOldAt + 1;
}

/** The oldest that has all that the playlist needs, since some set-top boxes refuse a newer one. */
function versionOf(variant: Variant | undefined): number {
  return variant?.container === 'ts' ? 3 : 6;
}

function surplusMsOf({ followedBy, mark }: Segment): number {
  if (followedBy === 'restOfGop') return SURPLUS_MS.inGop;
  return splitsGop(mark) ? SURPLUS_MS.atEndOfGop : 0;
}

function partLines({ parts, isStub }: Segment, partMs: number, uri: UriOf): string[] {
  return parts.map(({ name, durationMs, isIndependent }) => {
    // One picture may last longer than the part target. Strict players refuse a playlist that says so, and capping the
    // duration is harmless because players use the timestamps in the media.
    const duration = seconds(Math.min(durationMs + SURPLUS_MS.part, partMs));
    const flags = `${isIndependent ? ',INDEPENDENT=YES' : ''}${isStub ? ',GAP=YES' : ''}`;
    return `#EXT-X-PART:DURATION=${duration},URI="${uri(name)}"${flags}`;
  });
}
