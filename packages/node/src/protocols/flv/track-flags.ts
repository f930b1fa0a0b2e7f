import { adaptFormat, chooseTracks, Refusal } from '@headwater/hub';
import type { Codec, Frame } from '@headwater/media';
import { asFrames } from '@headwater/stream';

/** The kinds of media that an FLV header promises. */
export interface TrackFlags {
  readonly audio: boolean;
  readonly video: boolean;
}

const AUDIO_CODECS: readonly Codec[] = ['aac', 'mp3', 'opus', 'flac', 'ac3', 'eac3', 'alaw', 'ulaw', 'pcm'];

/**
 * The sound that a player says it can decode, by `audioCodecs`. Undefined if it takes any.
 * @throws Refusal for a name that is not known.
 */
export function playableAudioCodecs(query: URLSearchParams): Codec[] | undefined {
  const names = query.get('audioCodecs')?.split(',');
  if (!names) return undefined;
  const codecs = AUDIO_CODECS.filter((codec) => names.includes(codec));
  if (codecs.length < new Set(names).size) {
    throw new Refusal(`audioCodecs must be one or more of ${AUDIO_CODECS}`, { reason: 'invalid' });
  }
  return codecs;
}

/** @throws Refusal if an FLV address's query makes no sense. */
export function checkQuery(query: URLSearchParams): void {
  promisedTracks(query);
  playableAudioCodecs(query);
}

/**
 * The flags that a URL settles, by `hasAudio` and `hasVideo` or by choosing no track of a kind.
 * @throws Refusal if it makes no sense.
 */
export function promisedTracks(query: URLSearchParams): Partial<TrackFlags> {
  const { selection } = chooseTracks(query);
  const read = (kind: keyof TrackFlags, parameter: string) => {
    const text = query.get(parameter);
    if (text !== null && text !== 'true' && text !== 'false') {
      throw new Refusal(`${parameter} must be true or false`, { reason: 'invalid' });
    }
    if (selection[kind].length === 0) return false;
    return text === null ? undefined : text === 'true';
  };
  const flags = { audio: read('audio', 'hasAudio'), video: read('video', 'hasVideo') };
  if (flags.audio === false && flags.video === false) {
    throw new Refusal('the query turns off both audio and video', { reason: 'invalid' });
  }
  return flags;
}

/** Browser players believe a sequence header or the metadata over the flags, and then wait for that track for ever. */
export function withOnly(flags: TrackFlags, frames: readonly Frame[]): readonly Frame[] {
  const kept = frames.filter(({ kind }) => kind === 'data' || flags[kind]);
  const selection = { audio: flags.audio ? 'all' : [], video: flags.video ? 'all' : [] } as const;
  const choice = { selection, promoted: { audio: 0, video: 0 }, multitrack: true, enhanced: true };
  return adaptFormat(asFrames, choice).encode(kept);
}
