import type { Track } from './track.ts';
import { fitsTransportStream } from './transport-segment.ts';

export type Container = 'fmp4' | 'ts';

/** One of the forms in which a stream's segments are served. All have the same boundaries and numbers. */
export interface Variant {
  readonly container: Container;
  readonly hasSound: boolean;
}

/** Who asks for a stream. */
export interface Audience {
  /** Unset, it is fragmented MP4, unless browsers can play the sound only from MPEG-TS. */
  readonly container: Container | undefined;
  /** A browser refuses a whole variant, picture and all, if it cannot decode the sound. */
  readonly isBrowser: boolean;
}

export const MAIN: Variant = { container: 'fmp4', hasSound: true };
export const VARIANTS: readonly Variant[] = [
  MAIN,
  { container: 'fmp4', hasSound: false },
  { container: 'ts', hasSound: true },
  { container: 'ts', hasSound: false },
];

/** By codec string: AAC-LC, HE-AAC and what else browsers take from each container. */
const BROWSER_SOUND = {
  fmp4: ['mp4a.40.2', 'mp4a.40.5', 'mp4a.40.29', 'opus', 'flac'],
  ts: ['mp4a.40.2', 'mp4a.40.5', 'mp4a.40.29', 'mp4a.40.34'],
};

export function isMain({ container, hasSound }: Variant): boolean {
  return container === 'fmp4' && hasSound;
}

/** Those of a segment's tracks that a variant carries. */
export function tracksOf(tracks: readonly Track[], { container, hasSound }: Variant): Track[] {
  return tracks.filter(
    (track) => (hasSound || track.format.kind === 'video') && (container === 'fmp4' || fitsTransportStream(track)),
  );
}

/** `tracks` has the video first. */
export function variantsFor(tracks: readonly Track[], audience: Audience): Variant[] {
  const [first] = tracks;
  if (!first) return [];
  const sound = tracks.find(({ format }) => format.kind === 'audio');
  const isMp3 = sound?.codec === 'mp3';
  const container = audience.container ?? (isMp3 && fitsTransportStream(first) ? 'ts' : 'fmp4');
  if (container === 'ts' && !fitsTransportStream(first)) return [];

  const whole = { container, hasSound: true };
  const isCarried = sound && sound !== first && tracksOf(tracks, whole).includes(sound);
  if (!audience.isBrowser || !isCarried || BROWSER_SOUND[container].includes(sound.format.codecString)) return [whole];
  const silent = { container, hasSound: false };
  // Players skip a variant whose codecs the browser lacks. But hls.js takes MP3 in MP4 for playable, and then fails.
  return isMp3 ? [silent] : [whole, silent];
}
