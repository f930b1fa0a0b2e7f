import { metadataOf } from '@headwater/hub';
import type { Frame } from '@headwater/media';
import type { FlvChunk } from './format.ts';
import type { TrackFlags } from './track-flags.ts';

/** Ends the wait for a publisher that sends much without its time moving. */
const MAX_HELD_BYTES = 16 * 1024 * 1024;
/**
 * A track that was announced is awaited until the stream is this many waits old. Cameras start their second track a
 * second or two late, and a browser cannot add one once it plays. Those who join later are not kept waiting for it.
 */
const ANNOUNCED_WAITS = 3;
const KINDS = ['audio', 'video'] as const;

/**
 * Holds a viewer's first frames until they show which kinds of media the stream has. Only frames count: some encoders
 * announce audio, in metadata or even with a sequence header, and never send any.
 */
export class TrackProbe {
  readonly held: FlvChunk[] = [];
  readonly #promised: Partial<TrackFlags>;
  readonly #waitMs: number;
  readonly #seen = { audio: false, video: false };
  readonly #announced = { audio: false, video: false };
  #hasUnplayableSound = false;
  #firstMs: number | undefined;
  #spanMs = 0;
  #bytes = 0;

  constructor(promised: Partial<TrackFlags>, waitMs: number) {
    this.#promised = promised;
    this.#waitMs = waitMs;
  }

  get flags(): TrackFlags {
    return { audio: this.#promised.audio ?? this.#seen.audio, video: this.#promised.video ?? this.#seen.video };
  }

  get hasMedia(): boolean {
    return this.#firstMs !== undefined;
  }

  /** How long the wait is, from the first frame. */
  get waitMs(): number {
    const isExpected = KINDS.some((kind) => this.#announced[kind] && !this.#isKnown(kind));
    return Math.max(this.#waitMs, isExpected ? ANNOUNCED_WAITS * this.#waitMs - (this.#firstMs ?? 0) : 0);
  }

  /** The cached GOP counts towards the wait, so joining a stream with one track is often immediate. */
  get isSettled(): boolean {
    const isOverdue = (this.hasMedia && this.#spanMs >= this.waitMs) || this.#bytes > MAX_HELD_BYTES;
    return (this.#isKnown('audio') && this.#isKnown('video')) || isOverdue;
  }

  look({ frames, hadUnplayableSound }: FlvChunk): void {
    this.#hasUnplayableSound ||= hadUnplayableSound;
    for (const frame of frames) {
      const { kind, header, timestampMs, data } = frame;
      this.#bytes += data.length;
      if (header) this.#noteAnnounced(frame);
      if (kind === 'data' || header) continue;
      this.#seen[kind] = true;
      this.#firstMs ??= timestampMs;
      this.#spanMs = timestampMs - this.#firstMs;
    }
  }

  /** There are pictures, but the viewer must wait for a keyframe. */
  noteWithheldVideo(): void {
    this.#seen.video = true;
  }

  #isKnown(kind: keyof TrackFlags): boolean {
    return this.#seen[kind] || this.#promised[kind] !== undefined || (kind === 'audio' && this.#hasUnplayableSound);
  }

  #noteAnnounced(header: Frame): void {
    const metadata = metadataOf(header) ?? {};
    this.#announced.audio ||= header.kind === 'audio' || metadata.hasAudio === true || 'audiocodecid' in metadata;
    this.#announced.video ||= header.kind === 'video' || metadata.hasVideo === true || 'videocodecid' in metadata;
  }
}
