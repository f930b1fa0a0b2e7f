import type { FlvChunk } from './format.ts';
import type { TrackFlags } from './track-flags.ts';

/** Ends the wait for a publisher that sends much without its time moving. */
const MAX_HELD_BYTES = 16 * 1024 * 1024;

/**
 * Holds a viewer's first frames until they show which kinds of media the stream has. Only frames count: some encoders
 * announce audio, in metadata or even with a sequence header, and never send any.
 */
export class TrackProbe {
  readonly held: FlvChunk[] = [];
  readonly #promised: Partial<TrackFlags>;
  readonly #waitMs: number;
  readonly #seen = { audio: false, video: false };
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

  /** The cached GOP counts towards the wait, so joining a stream with one track is often immediate. */
  get isSettled(): boolean {
    const isKnown = (kind: keyof TrackFlags) => this.#seen[kind] || this.#promised[kind] !== undefined;
    const isOverdue = (this.hasMedia && this.#spanMs >= this.#waitMs) || this.#bytes > MAX_HELD_BYTES;
    return (isKnown('audio') && isKnown('video')) || isOverdue;
  }

  look({ frames }: FlvChunk): void {
    for (const { kind, header, timestampMs, data } of frames) {
      this.#bytes += data.length;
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
}
