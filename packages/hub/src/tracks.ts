/** Which tracks a viewer gets, and in what form. It is the same for every protocol. */
import {
  type AmfObject,
  asDefaultTrack,
  ecmaArray,
  encodeAmf0,
  type Frame,
  isAmfObject,
  restoreFrame,
} from '@headwater/media';
import type { Format, TrackSelection } from '@headwater/stream';
import { metadataOf } from './data-message.ts';
import { Refusal } from './refusal.ts';

type Kind = keyof TrackSelection;

/** What a client has declared that it can read. */
export interface ClientSupport {
  /** Several tracks of a kind. */
  readonly multitrack?: boolean;
  /** The extended FLV tags that newer codecs and their extra headers use. */
  readonly enhanced?: boolean;
}

export interface TrackChoice {
  readonly selection: TrackSelection;
  /** For each kind, the track that is sent as track 0. */
  readonly promoted: Readonly<Record<Kind, number>>;
  /** Whether the viewer gets, or has said that it can read, several tracks of a kind. */
  readonly multitrack: boolean;
  /** Whether it is known to read extended FLV tags. */
  readonly enhanced: boolean;
}

const MAX_TRACK_ID = 255;
const MAX_LISTED_TRACKS = 16;
/** The metadata that describes the default track of each kind. */
const KEYS_OF = { audio: /^(audio|stereo$|hasAudio$)/, video: /^(video|(width|height|framerate|fps|hasVideo)$)/ };

/**
 * Reads `audioTrack` and `videoTrack` (`all`, `none`, or ids such as `1` or `0,2`) and `tracks=all`. Without them a
 * client gets every track if it supports multitrack, and otherwise the default ones.
 */
export function chooseTracks(query: URLSearchParams, supports: ClientSupport = {}): TrackChoice {
  const declared = supports.multitrack === true;
  const fallback = declared || query.get('tracks') === 'all' ? 'all' : '0';
  const audio = parseTracks('audioTrack', query.get('audioTrack') ?? fallback);
  const video = parseTracks('videoTrack', query.get('videoTrack') ?? fallback);
  const multitrack = declared || [audio, video].some((tracks) => tracks === 'all' || tracks.length > 1);
  // A client that knows nothing of multitrack reads only track 0, so the one track that it picks is sent as that.
  const promote = (tracks: TrackSelection[Kind]) => {
    const picksOne = !declared && tracks !== 'all' && tracks.length === 1;
    return picksOne ? (tracks[0] ?? 0) : 0;
  };
  return {
    selection: { audio, video },
    promoted: { audio: promote(audio), video: promote(video) },
    multitrack,
    enhanced: multitrack || supports.enhanced === true,
  };
}

function parseTracks(parameter: string, text: string): TrackSelection[Kind] {
  if (text === 'all') return 'all';
  if (text === 'none') return [];
  const ids = /^\d+(,\d+)*$/.test(text) ? [...new Set(text.split(',').map(Number))] : [];
  if (ids.length === 0 || ids.length > MAX_LISTED_TRACKS || ids.some((id) => id > MAX_TRACK_ID)) {
    throw new Refusal(`${parameter} must be all, none, or track ids such as 1 or 0,2`, { reason: 'invalid' });
  }
  return ids.sort((a, b) => a - b);
}

/** `format` for viewers who made `choice`. Frames that need no change cost nothing. */
export function adaptFormat<Chunk>(format: Format<Chunk>, choice: TrackChoice): Format<Chunk> {
  const { selection, promoted, multitrack, enhanced } = choice;
  const promotes = promoted.audio !== 0 || promoted.video !== 0;
  return {
    key: `${format.key} ${selection.audio} ${selection.video} ${promoted.audio} ${promoted.video} ${multitrack} ${enhanced}`,
    encode: (frames) =>
      format.encode(promotes || frames.some(isHeader) ? frames.flatMap((frame) => adapt(frame, choice)) : frames),
  };
}

export function isHeader(frame: Frame): boolean {
  return frame.header !== undefined;
}

function adapt(frame: Frame, choice: TrackChoice): Frame[] {
  if (frame.kind === 'data') return [frame.header === 'metadata' ? adaptMetadata(frame, choice) : frame];
  // An old player would take these for a change to an unknown codec. One that plays a newer codec knows them.
  const isExtra = frame.header === 'color' || frame.header === 'channels';
  if (isExtra && !choice.enhanced && ['h264', 'aac', 'mp3'].includes(frame.codec)) return [];
  return [choice.promoted[frame.kind] === 0 ? frame : asDefaultTrack(frame)];
}

/** Players wait for every track that the metadata names. */
function adaptMetadata(frame: Frame, { selection, promoted, multitrack }: TrackChoice): Frame {
  const original = metadataOf(frame) ?? {};
  const metadata: AmfObject = { ...original };
  for (const kind of ['audio', 'video'] as const) {
    const mapKey = `${kind}TrackIdInfoMap`;
    const map = original[mapKey];
    if (selection[kind].length === 0 || promoted[kind] !== 0) {
      for (const key of Object.keys(original)) if (KEYS_OF[kind].test(key)) delete metadata[key];
    }
    const own = isAmfObject(map) ? map[promoted[kind]] : undefined;
    if (promoted[kind] !== 0 && isAmfObject(own)) Object.assign(metadata, own);
    if (!multitrack) delete metadata[mapKey];
  }
  // At any other time FFmpeg takes it for the first packet of a subtitle track.
  return restoreFrame('data', 0, encodeAmf0('onMetaData', ecmaArray(metadata)));
}
