import type { Duplex } from 'node:stream';
import type { Viewer } from '@headwater/hub';
import { encodeFlvHeader } from '@headwater/media';
import { SocketOutput } from '@headwater/server';
import type { DrainingOutput } from '@headwater/stream';
import { type FlvChunk, type Framing, framed } from './format.ts';
import { promisedTracks, type TrackFlags } from './track-flags.ts';
import { TrackProbe } from './track-probe.ts';

/** One viewer's FLV: the header once the tracks are known, then the tags that all viewers share. */
export class FlvOutput implements DrainingOutput<FlvChunk> {
  readonly #viewer: Viewer;
  readonly #socket: SocketOutput;
  readonly #framing: Framing;
  readonly #trackWaitMs: number;
  #probe: TrackProbe | undefined;
  #timer: NodeJS.Timeout | undefined;
  #flags: TrackFlags = { audio: true, video: true };

  constructor(viewer: Viewer, socket: Duplex, framing: Framing, trackWaitMs: number) {
    this.#viewer = viewer;
    this.#socket = new SocketOutput(socket);
    this.#framing = framing;
    this.#trackWaitMs = trackWaitMs;
    this.#probe = new TrackProbe(promisedTracks(viewer.query), trackWaitMs);
  }

  get backlogBytes(): number {
    return this.#socket.backlogBytes;
  }

  whenDrained(callback: () => void): void {
    this.#socket.whenDrained(callback);
  }

  /** The whole GOP may show a track that its first piece lacks. */
  preview(chunk: FlvChunk): void {
    this.#probe?.look(chunk);
    if (this.#probe?.isSettled) this.release();
  }

  write(chunk: FlvChunk): void {
    if (this.#probe && this.#holds(this.#probe, chunk)) return;
    const bytes = chunk.bytesFor(this.#flags);
    if (bytes) this.#socket.write(bytes);
  }

  /** Stops waiting for a second track, and sends the header and what was held. */
  release(): void {
    const probe = this.#probe;
    if (!probe) return;
    this.#probe = undefined;
    clearTimeout(this.#timer);
    this.#flags = probe.flags;
    const header = encodeFlvHeader(this.#flags);
    this.#socket.write(framed(this.#framing, header.length, (target, offset) => target.set(header, offset)));
    for (const chunk of probe.held) this.write(chunk);
  }

  #holds(probe: TrackProbe, chunk: FlvChunk): boolean {
    probe.look(chunk);
    if (this.#viewer.droppedFrames > 0) probe.noteWithheldVideo();
    if (probe.isSettled) {
      this.release();
      return false;
    }
    probe.held.push(chunk.keep());
    if (probe.hasMedia) this.#timer ??= setTimeout(() => this.release(), this.#trackWaitMs);
    return true;
  }
}
