import { isDeepStrictEqual } from 'node:util';
import {
  bareConfig,
  type Codec,
  copyApart,
  describePicture,
  describeTrack,
  type Frame,
  type PictureFormat,
  parseAacConfig,
  payloadOf,
  restoreFrame,
  type TrackDescription,
} from '@headwater/media';
import { aacPacketSamples, flacDepth, flacMaxBlock, formatBits, opusGainAndMapping } from './audio-packet.ts';
import { sampleEntry } from './mp4/sample-entry.ts';
import { type Silence, silenceOf } from './silence/silence.ts';

export const VIDEO_TICKS_PER_MS = 90;
/** Covers the tag's own fields and the frame header of VP9, MP3 and AC-3. */
const PROBE_BYTES = 24;

const CARRIED: readonly Codec[] = ['h264', 'hevc', 'av1', 'vp9', 'aac', 'opus', 'flac', 'mp3', 'ac3'];
const NOTHING = Buffer.alloc(0);
/** At a given bit depth and chroma format, a decoder takes all of these: Baseline, Main and High; Main, 10 and Still. */
const COMMON_PROFILES: Partial<Record<Codec, readonly number[]>> = { h264: [66, 77, 100], hevc: [1, 2, 3] };
/** By transfer characteristics (ITU-T H.273). */
const HDR_RANGES: Readonly<Record<number, Display['range']>> = { 16: 'PQ', 18: 'HLG' };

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
  /** Undefined for audio, or if the header cannot be read that far. */
  readonly picture: PictureFormat | undefined;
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

/**
 * Whether a decoder that was set up for `before` cannot go on with the frames of `after`, given that keyframes carry
 * any new parameter sets. A change of colour alone is not counted.
 */
export function needsNewDecoder(before: Track, after: Track): boolean {
  if (before.codec !== after.codec || before.formatBits !== after.formatBits) return true;
  return after.format.kind === 'video' ? isOtherPicture(before, after) : isOtherSound(before, after);
}

function isOtherPicture(before: Track, after: Track): boolean {
  // Of a header that cannot be read, only the bytes can be compared.
  if (!before.picture || !after.picture) return !before.setup.equals(after.setup);
  const shapeOf = ({ format, picture }: Track) =>
    [
      format.width,
      format.height,
      picture?.pixelAspect,
      picture?.lumaBits,
      picture?.chromaBits,
      picture?.chromaFormat,
    ].join();
  const { profile } = after.picture;
  const isTaken = profile === before.picture.profile || COMMON_PROFILES[after.codec]?.includes(profile);
  return !isTaken || shapeOf(before) !== shapeOf(after);
}

function isOtherSound({ setup: before, ...old }: Track, { setup: after, codec, timescale, format }: Track): boolean {
  if (old.timescale !== timescale || (old.format.channels ?? 2) !== (format.channels ?? 2)) return true;
  if (codec === 'aac') {
    const config = parseAacConfig(after);
    // The SBR header of ELD is in its config, and is not parsed.
    return config?.hasLowDelaySbr ? !before.equals(after) : !isDeepStrictEqual(parseAacConfig(before), config);
  }
  if (codec === 'opus') return !opusGainAndMapping(before).equals(opusGainAndMapping(after));
  if (codec !== 'flac') return false;
  // Decoders size their buffers by the largest block.
  return flacDepth(before) !== flacDepth(after) || flacMaxBlock(after) > flacMaxBlock(before);
}

/**
 * Undefined if the codec cannot be carried, or needs a header that is missing or unreadable. `color` is the track's
 * `color` header, which supplies what the bitstream leaves unspecified.
 */
export function buildTrack(frame: Frame, header: Frame | undefined, color?: Frame): Track | undefined {
  const { kind, codec } = frame;
  if (!isCarried(codec)) return undefined;
  const probe = restoreFrame(kind, 0, copyApart(frame.data.subarray(0, PROBE_BYTES)));
  const describesItself = codec === 'mp3' || codec === 'ac3';
  const config = header?.codec === codec && !describesItself ? header : undefined;
  const format = describe(probe, config);
  if (!format) return undefined;

  const setupFrame = describesItself ? probe : config;
  const setup = setupFrame ? bareConfig(codec, payloadOf(setupFrame)) : NOTHING;
  const timescale = kind === 'video' ? VIDEO_TICKS_PER_MS * 1000 : format.sampleRate;
  const packetSamples = codec === 'aac' ? aacPacketSamples(setup) : 0;
  const picture = kind === 'video' ? describePicture(probe, config, color) : undefined;
  const entry = sampleEntry(format, setup, picture);
  if (!entry || !timescale || (codec === 'aac' && packetSamples === 0)) return undefined;
  const silence = silenceOf(format, setup);
  return {
    id: kind === 'video' ? 1 : 2,
    codec,
    formatBits: formatBits(probe),
    format,
    timescale,
    sampleEntry: copyApart(entry),
    setup,
    probe,
    packetSamples,
    silence: silence && { ...silence, data: copyApart(silence.data) },
    picture,
    display: displayOf(format, picture),
  };
}

function displayOf({ width, height }: TrackDescription, picture: PictureFormat | undefined): Display | undefined {
  if (!width || !height) return undefined;
  const [across, down] = picture?.pixelAspect ?? [1, 1];
  const range = HDR_RANGES[picture?.color?.transfer ?? 0] ?? 'SDR';
  return { width: Math.round((width * across) / down), height, range };
}

function describe(probe: Frame, config: Frame | undefined): TrackDescription | undefined {
  const fromConfig = config && describeTrack(config);
  const fromFrame = probe.header ? undefined : describeTrack(probe);
  if (fromConfig) return { ...fromFrame, ...fromConfig };
  if (probe.codec !== 'opus') return fromFrame;
  // Opus may come without a header, and is then stereo.
  return { kind: 'audio', track: 0, codec: 'opus', codecString: 'opus', sampleRate: 48000, channels: 2 };
}

export function samplesIn(ms: number, { timescale }: Track): number {
  return Math.round((ms * timescale) / 1000);
}
