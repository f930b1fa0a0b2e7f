import { describeAudio } from './describe-audio.ts';
import { describeVideo } from './describe-video.ts';
import type { Codec, Frame } from './frame.ts';

export interface TrackDescription {
  readonly kind: 'audio' | 'video';
  readonly track: number;
  readonly codec: Codec;
  /** As in RFC 6381, such as `avc1.64001f`. VP8, G.711 and PCM have their WebCodecs names. */
  readonly codecString: string;
  /** In pixels, after cropping. */
  readonly width?: number;
  readonly height?: number;
  /** In Hz, of the decoded sound. */
  readonly sampleRate?: number;
  readonly channels?: number;
}

/**
 * Describes a track from its `config` header, or from any frame of a codec that has none (MP3, AC-3, G.711, PCM).
 * The header of VP8 and VP9 holds no size; their keyframes do. Undefined if the frame does not tell. Never throws.
 */
export function describeTrack(frame: Frame): TrackDescription | undefined {
  const { kind, track, codec, header } = frame;
  if (kind === 'data' || (header !== undefined && header !== 'config')) return undefined;
  const format = kind === 'video' ? describeVideo(frame) : describeAudio(frame);
  return format && { kind, track, codec, ...format };
}
