import type { Duplex } from 'node:stream';
import type { Viewer } from '@headwater/hub';
import { encodeFlvHeader, type Frame, retime } from '@headwater/media';
import { SocketOutput } from '@headwater/server';
import { type DrainingOutput, type OutputWatch, withHeader } from '@headwater/stream';
import { FlvChunk, type Framing, framed } from './format.ts';
import { promisedTracks, type TrackFlags } from './track-flags.ts';
import { TrackProbe } from './track-probe.ts';

/**
 * One viewer's FLV: the header once the tracks are known, then the tags that all viewers share. A kind that the header
 * lacks is added when its first frame comes, unless the viewer has turned it off.
 */
export class FlvOutput implements DrainingOutput<FlvChunk> {
  readonly #viewer: Viewer;
  readonly #socket: SocketOutput;
  readonly #framing: Framing;
  readonly #promised: Partial<TrackFlags>;
  #probe: TrackProbe | undefined;
  #timer: NodeJS.Timeout | undefined;
  #flags: TrackFlags = { audio: true, video: true };
  /** The kind that has had no frame yet, and may still start. */
  #awaited: keyof TrackFlags | undefined;
  /** Its headers, which would make a player wait for frames that may never come. */
  #withheld: readonly Frame[] = [];

  constructor(viewer: Viewer, socket: Duplex, framing: Framing, trackWaitMs: number) {
    this.#viewer = viewer;
    this.#socket = new SocketOutput(socket);
    this.#framing = framing;
    this.#promised = promisedTracks(viewer.query);
    this.#probe = new TrackProbe(this.#promised, trackWaitMs);
  }

  get backlogBytes(): number {
    return this.#socket.backlogBytes;
  }

  whenDrained(callback: () => void): void {
    this.#socket.whenDrained(callback);
  }

  get writtenBytes(): number {
    return this.#socket.writtenBytes;
  }

  watch(listener: (takenBytes: number, isExact: boolean) => void): OutputWatch {
    return this.#socket.watch(listener);
  }

  reset(): void {
    this.#socket.reset();
  }

  /** The whole GOP may show a track that its first piece lacks. */
  preview(chunk: FlvChunk): void {
    this.#probe?.look(chunk);
    if (this.#probe?.isSettled) this.release();
  }

  write(chunk: FlvChunk): void {
    if (this.#probe && this.#holds(this.#probe, chunk)) return;
    if (this.#awaited && chunk.has(this.#awaited)) this.#startLateTrack(this.#awaited, chunk);
    this.#send(chunk);
  }

  /** Stops waiting for a second track, and sends the header and what was held. */
  release(): void {
    const probe = this.#probe;
    if (!probe) return;
    this.#probe = undefined;
    clearTimeout(this.#timer);
    this.#flags = probe.flags;
    this.#awaited = (['video', 'audio'] as const).find((kind) => !this.#flags[kind] && this.#promised[kind] !== false);
    const header = encodeFlvHeader(this.#flags);
    this.#socket.write(framed(this.#framing, header.length, (target, offset) => target.set(header, offset)));
    for (const chunk of probe.held) this.write(chunk);
  }

  #send(chunk: FlvChunk): void {
    const bytes = chunk.bytesFor(this.#flags);
    if (bytes) this.#socket.write(bytes);
  }

  #startLateTrack(kind: keyof TrackFlags, { frames }: FlvChunk): void {
    const own = frames.filter((frame) => frame.kind === kind);
    const first = own.find((frame) => !frame.header);
    if (!first) {
      this.#withheld = own.reduce(withHeader, this.#withheld);
      return;
    }
    // An earlier publish may have announced the track in another codec.
    const inForce = this.#withheld.filter(({ track, codec }) => track !== first.track || codec === first.codec);
    const headers = inForce.map((header) => retime(header, (own[0] ?? first).timestampMs));
    this.#flags = { ...this.#flags, [kind]: true };
    this.#awaited = undefined;
    this.#withheld = [];
    this.#send(new FlvChunk(headers, this.#framing));
  }

  #holds(probe: TrackProbe, chunk: FlvChunk): boolean {
    probe.look(chunk);
    if (this.#viewer.droppedFrames > 0) probe.noteWithheldVideo();
    if (probe.isSettled) {
      this.release();
      return false;
    }
    if (chunk.frames.length > 0) probe.held.push(chunk.keep());
    if (probe.hasMedia) this.#timer ??= setTimeout(() => this.release(), probe.waitMs);
    return true;
  }
}
