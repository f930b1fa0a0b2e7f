/** Reads as much of an HLS playlist as a viewer needs in order to fetch its media on time. */
import { ProtocolError } from '@headwater/media';

/** A segment, or a part of one. */
export interface MediaFile {
  readonly uri: string;
  /** The URI of its init section. */
  readonly map: string | undefined;
  /** Its segment's media sequence number. */
  readonly sequence: number;
  /** From the start of its segment. */
  readonly endMs: number;
  readonly durationMs: number;
  /** The wall-clock time of its start. NaN if the playlist has no dates. */
  readonly dateMs: number;
  /** Whether a player may start with it. */
  readonly isIndependent: boolean;
  readonly isGap: boolean;
}

export interface MediaPlaylist {
  readonly files: readonly MediaFile[];
  readonly targetMs: number;
  /** How far from the end a player starts. */
  readonly holdBackMs: number;
  /** The query of the blocking reload for the next part. Undefined if the playlist has no low latency. */
  readonly reload: string | undefined;
  readonly isEnded: boolean;
}

/** Undefined for a media playlist. */
export function firstVariantOf(text: string): string | undefined {
  const lines = text.split(/\r?\n/);
  const at = lines.findIndex((line) => line.startsWith('#EXT-X-STREAM-INF:'));
  return at < 0 ? undefined : lines.slice(at).find((line) => line !== '' && !line.startsWith('#'));
}

/** With `takesParts`, a segment's parts stand in for it wherever they are listed. */
export function readMediaPlaylist(text: string, takesParts: boolean): MediaPlaylist {
  if (!text.startsWith('#EXTM3U')) throw new ProtocolError('the answer is not an HLS playlist');
  const files: MediaFile[] = [];
  const tags = new Map<string, string>();
  let [sequence, dateMs, parts, partsMs] = [0, Number.NaN, 0, 0];
  let map: string | undefined;
  for (const line of text.split(/\r?\n/)) {
    const colon = line.indexOf(':');
    const [tag, value] = colon < 0 ? [line, ''] : [line.slice(0, colon), line.slice(colon + 1)];
    if (tag === '#EXT-X-MEDIA-SEQUENCE') sequence = Number(value);
    else if (tag === '#EXT-X-PROGRAM-DATE-TIME') dateMs = Date.parse(value);
    else if (tag === '#EXT-X-MAP') map = uriIn(value);
    else if (tag === '#EXT-X-PART' && takesParts) {
      const durationMs = toMs(/DURATION=([\d.]+)/.exec(value)?.[1]);
      files.push({
        uri: uriIn(value),
        map,
        sequence,
        endMs: partsMs + durationMs,
        durationMs,
        dateMs: dateMs + partsMs,
        isIndependent: value.includes('INDEPENDENT=YES'),
        isGap: value.includes('GAP=YES'),
      });
      parts++;
      partsMs += durationMs;
    } else if (line.startsWith('#')) tags.set(tag, value);
    else if (line !== '') {
      const durationMs = toMs(tags.get('#EXTINF'));
      const isGap = tags.delete('#EXT-X-GAP');
      if (parts === 0) {
        files.push({ uri: line, map, sequence, endMs: durationMs, durationMs, dateMs, isIndependent: true, isGap });
      }
      [sequence, dateMs, parts, partsMs] = [sequence + 1, dateMs + durationMs, 0, 0];
    }
  }
  if (!Number.isSafeInteger(sequence)) throw new ProtocolError("a playlist's media sequence is not a number");
  if (tags.has('#EXT-X-BYTERANGE') || text.includes('BYTERANGE=')) {
    throw new ProtocolError('the playlist has byte ranges, which this command does not follow');
  }
  const targetMs = toMs(tags.get('#EXT-X-TARGETDURATION'));
  const control = tags.get('#EXT-X-SERVER-CONTROL') ?? '';
  const partHoldBack =
    takesParts && control.includes('CAN-BLOCK-RELOAD=YES') && /PART-HOLD-BACK=([\d.]+)/.exec(control);
  return {
    files,
    targetMs,
    holdBackMs: partHoldBack ? toMs(partHoldBack[1]) : 3 * targetMs,
    reload: partHoldBack ? `_HLS_msn=${sequence}&_HLS_part=${parts}` : undefined,
    isEnded: tags.has('#EXT-X-ENDLIST'),
  };
}

function toMs(seconds = ''): number {
  const ms = Number.parseFloat(seconds) * 1000;
  if (ms >= 0 && ms < 2 ** 31) return ms;
  throw new ProtocolError('a duration in a playlist is missing or malformed');
}

function uriIn(attributes: string): string {
  const uri = /URI="([^"]+)"/.exec(attributes)?.[1];
  if (uri === undefined) throw new ProtocolError('a part or an init section in a playlist has no URI');
  return uri;
}
