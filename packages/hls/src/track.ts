import {
  bareConfig,
  type Codec,
  describeTrack,
  type Frame,
  payloadOf,
  restoreFrame,
  type TrackDescription,
} from '@headwater/media';
import { aacPacketSamples, formatBits } from './audio-packet.ts';
import { sampleEntry } from './mp4/sample-entry.ts';
import { type Silence, silenceOf } from './silence/silence.ts';

export const VIDEO_TICKS_PER_MS = 90;
/** Covers the tag's own fields and the frame header of VP9, MP3 and AC-3. */
const PROBE_BYTES = 24;

const CARRIED: readonly Codec[] = ['h264', 'hevc', 'av1', 'vp9', 'aac', 'opus', 'flac', 'mp3', 'ac3'];
const NOTHING = Buffer.alloc(0);

/** A track that MP4 can carry. */
export interface Track {
  readonly id: number;
  /** `codec` and `formatBits` are copied from `probe` for speed, since every frame is checked against them. */
  readonly codec: Codec;
  readonly formatBits: number;
  readonly format: TrackDescription;
  /** Ticks a second. For audio it is the sample rate. */
  readonly timescale: number;
  readonly sampleEntry: Buffer;
  /** The `bareConfig` of its header or, for MP3 and AC-3, the first bytes of a frame. Empty if it has neither. */
  readonly setup: Buffer;
  /** The first bytes of one of its frames. With the sequence header, this lets another node build the same track. */
  readonly probe: Frame;
  /** The length of each packet if the header fixes it, otherwise 0. */
  readonly packetSamples: number;
  /** The packet to insert while the audio has stopped. Every audio track has one. */
  readonly silence: Silence | undefined;
  /** How the picture is shown, for a playlist's RESOLUTION and VIDEO-RANGE. Undefined for audio, or an unknown size. */
  readonly display: Display | undefined;
}

export interface Display {
  readonly width: number;
  readonly height: number;
  readonly range: 'SDR' | 'PQ' | 'HLG';
}

export const isCarried = (codec: Codec): boolean => CARRIED.includes(codec);

export function fitsTrack(frame: Frame, track: Track): boolean {
  return frame.codec === track.codec && formatBits(frame) === track.formatBits;
}

/** Whether a decoder that was set up for `before` cannot go on with the frames of `after`. */
export function needsNewDecoder(before: Track, after: Track): boolean {
  if (before.codec !== after.codec || before.formatBits !== after.formatBits) return true;
  if (after.format.kind === 'audio') return !before.sampleEntry.equals(after.sampleEntry);
  return before.format.width !== after.format.width || before.format.height !== after.format.height;
}

/** Undefined if the codec cannot be carried, or needs a header that is missing or unreadable. */
export function buildTrack(frame: Frame, header: Frame | undefined, _color?: Frame): Track | undefined {
  const { kind, codec } = frame;
  if (!isCarried(codec)) return undefined;
  const probe = restoreFrame(kind, 0, Buffer.from(frame.data.subarray(0, PROBE_BYTES)));
  const describesItself = codec === 'mp3' || codec === 'ac3';
  const config = header?.codec === codec && !describesItself ? header : undefined;
  const format = describe(probe, config);
  if (!format) return undefined;

  const setupFrame = describesItself ? probe : config;
  const setup = setupFrame ? bareConfig(codec, payloadOf(setupFrame)) : NOTHING;
  const timescale = kind === 'video' ? VIDEO_TICKS_PER_MS * 1000 : format.sampleRate;
  const packetSamples = codec === 'aac' ? aacPacketSamples(setup) : 0;
  const entry = sampleEntry(format, setup);
  if (!entry || !timescale || (codec === 'aac' && packetSamples === 0)) return undefined;
  return {
    id: kind === 'video' ? 1 : 2,
    codec,
    formatBits: formatBits(probe),
    format,
    timescale,
    sampleEntry: entry,
    setup,
    probe,
    packetSamples,
    silence: silenceOf(format, setup),
    display: format.width && format.height ? { width: format.width, height: format.height, range: 'SDR' } : undefined,
  };
}

function describe(probe: Frame, config: Frame | undefined): TrackDescription | undefined {
  const fromConfig = config && describeTrack(config);
  const fromFrame = probe.header ? undefined : describeTrack(probe);
  if (fromConfig) return { ...fromFrame, ...fromConfig };
  if (probe.codec !== 'opus') return fromFrame;
  // Opus may come without a header, and is then stereo.
  return { kind: 'audio', track: 0, codec: 'opus', codecString: 'opus', sampleRate: 48000, channels: 2 };
}
