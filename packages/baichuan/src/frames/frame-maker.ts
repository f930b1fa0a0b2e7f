import { ADTS_FRAME_SAMPLES, createFrame, type Frame, parseAdts } from '@headwater/media';
import type { BaichuanPacket, VideoPacket } from '../packets/packet.ts';
import { decodeAdpcm } from '../sound/adpcm.ts';
import { SAMPLES_PER_MS, type SoundEncoder } from '../sound/encoder.ts';
import { MediaClock } from './media-clock.ts';
import { VideoTrack } from './video-track.ts';

/** Turns the packets of one camera stream into frames, with timestamps that start at 0. */
export class FrameMaker {
  readonly #clock = new MediaClock();
  readonly #video = new VideoTrack();
  readonly #encoder: SoundEncoder;
  #aacConfig: Buffer | undefined;
  #unusablePackets = 0;

  /** @param encoder Takes decoded ADPCM, which FLV has no way to carry. */
  constructor(encoder: SoundEncoder) {
    this.#encoder = encoder;
  }

  /** Counts pictures that came before any usable keyframe, and payloads that did not parse as their stated codec. */
  get unusablePackets(): number {
    return this.#unusablePackets;
  }

  convert(packet: BaichuanPacket): Frame[] {
    if (packet.kind === 'info') return [];
    const frames = packet.kind === 'video' ? this.#fromVideo(packet) : this.#fromAudio(packet.codec, packet.payload);
    if (!frames) this.#unusablePackets++;
    return frames ?? [];
  }

  #fromVideo(packet: VideoPacket): Frame[] | undefined {
    const frames = this.#video.convert(packet, Math.round(this.#clock.placePicture(packet.timestampUs)));
    return frames.length > 0 ? frames : undefined;
  }

  #fromAudio(codec: 'aac' | 'adpcm', payload: Buffer): Frame[] | undefined {
    if (codec === 'aac') return this.#fromAdts(payload);
    const samples = decodeAdpcm(payload);
    if (!samples) return undefined;
    const startMs = this.#clock.placeSound(samples.length / SAMPLES_PER_MS);
    return startMs === undefined ? [] : this.#encoder.encode(samples, startMs);
  }

  #fromAdts(bytes: Buffer): Frame[] | undefined {
    const frames: Frame[] = [];
    let at = 0;
    for (let adts = parseAdts(bytes); adts; adts = parseAdts(bytes, at)) {
      at += adts.sizeBytes;
      const startMs = this.#clock.placeSound((1000 * ADTS_FRAME_SAMPLES) / adts.sampleRate);
      if (startMs === undefined) continue;
      const common = { kind: 'audio', codec: 'aac', timestampMs: Math.round(startMs) } as const;
      if (!this.#aacConfig?.equals(adts.config)) {
        this.#aacConfig = adts.config;
        frames.push(createFrame({ ...common, header: 'config', payload: adts.config }));
      }
      frames.push(createFrame({ ...common, payload: adts.payload }));
    }
    return at > 0 ? frames : undefined;
  }
}
