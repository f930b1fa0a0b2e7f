import type { Frame } from '@headwater/media';
import { withHeader } from './batch.ts';
import { Congestion } from './congestion.ts';
import type { DrainingOutput, Gap } from './reader.ts';
import { isPicture, SendQueue } from './send-queue.ts';
import type { Delivery, Serializer } from './serializer.ts';
import { SheddingReader } from './shedding-reader.ts';

/** A delivery that spans more than this is no tick but a burst, as after an outage. */
const BURST_MS = 1500;
/** A socket that drains within this time was hardly full. One with TLS never takes a write on the spot. */
const PROMPT_MS = 100;
const PIECE = { minBytes: 8 * 1024, maxBytes: 512 * 1024, wideLinkBytes: 128 * 1024 };

/** How much to write next to a socket that has just taken `takenBytes` at once. What it leaves must still be sent. */
function pieceBytesAfter(takenBytes: number): number {
  if (takenBytes >= PIECE.wideLinkBytes) return Math.min(takenBytes, PIECE.maxBytes);
  return Math.max(takenBytes / 4, PIECE.minBytes);
}

/** What a reader has only while its socket is, or has lately been, full. */
interface Backlog {
  readonly queue: SendQueue;
  readonly congestion: Congestion;
  /** For the socket to drain. Always true while the queue holds anything. */
  isWaiting: boolean;
  /** What the socket has taken from the queue in quick succession. */
  takenBytes: number;
}

/**
 * A player on a socket. Bytes that have been written cannot be taken back, and on a narrow link a second of video takes
 * ten to send. So a full socket is written nothing: frames wait in a queue, where video can be dropped once it is late.
 */
export class SocketReader<Chunk> extends SheddingReader<Chunk> {
  declare protected readonly output: DrainingOutput<Chunk>;
  #backlog: Backlog | undefined;

  override get isLagging(): boolean {
    return super.isLagging || this.#backlog?.queue.isEmpty === false;
  }

  override deliver(serializer: Serializer<Chunk>, delivery: Delivery): void {
    try {
      if (this.#backlog) this.#deliverCongested(serializer, delivery, this.#backlog);
      else this.#offer(serializer, delivery);
    } catch (thrown) {
      this.fail(thrown);
    }
  }

  override restart(gap: Gap | undefined): void {
    if (this.#backlog?.isWaiting) {
      this.#backlog.queue.pushRestart();
      if (gap && this.bytes > 0) this.guard(() => this.noteGap(gap));
    } else {
      super.restart(gap);
    }
  }

  /** When the stream is over, the viewer is written the rest of it. */
  override end(error?: Error): void {
    const queue = this.#backlog?.queue;
    const serializer = this.owner.serializerOf(this);
    if (!error && queue && serializer) {
      this.guard(() => {
        while (!queue.isEmpty) this.#writeQueued(serializer, queue, PIECE.maxBytes);
      });
    }
    this.#backlog = undefined;
    super.end(error);
  }

  override close(): void {
    this.#backlog = undefined;
    super.close();
  }

  /** Writes as much as the socket takes, and queues the rest. */
  #offer(serializer: Serializer<Chunk>, delivery: Delivery): void {
    if (this.bytes === 0) this.#start(serializer, delivery);
    else if (this.output.backlogBytes > 0) this.#enqueue(serializer, delivery);
    else if (spanMsOf(delivery.frames) > BURST_MS) this.#writeInPieces(serializer, delivery);
    else this.write(serializer, delivery);
  }

  #start(serializer: Serializer<Chunk>, delivery: Delivery): void {
    if (this.output.preview) {
      const { chunk } = serializer.serialize(delivery, this);
      if (chunk !== undefined) this.output.preview(chunk);
    }
    this.#writeInPieces(serializer, delivery);
    // Pictures from before its first keyframe were never its to lose.
    this.droppedFrames = 0;
  }

  #deliverCongested(serializer: Serializer<Chunk>, delivery: Delivery, backlog: Backlog): void {
    if (backlog.isWaiting || this.output.backlogBytes > 0) {
      this.#enqueue(serializer, delivery);
      return;
    }
    const nowMs = performance.now();
    if (backlog.congestion.hasRested(nowMs)) this.shedding = false;
    if (backlog.congestion.hasRecovered(nowMs)) this.#backlog = undefined;
    this.#offer(serializer, delivery);
  }

  #writeInPieces(serializer: Serializer<Chunk>, delivery: Delivery): void {
    const startBytes = this.bytes;
    let rest = delivery;
    while (rest.frames.length > 0 && this.output.backlogBytes === 0) {
      const [piece, after] = split(rest, pieceBytesAfter(this.bytes - startBytes));
      this.write(serializer, piece);
      rest = after;
      if (!this.owner.serializerOf(this)) return;
    }
    if (rest.frames.length > 0) this.#enqueue(serializer, rest);
  }

  #enqueue(serializer: Serializer<Chunk>, { headers, frames }: Delivery): void {
    const nowMs = performance.now();
    this.#backlog ??= createBacklog();
    const { queue, congestion } = this.#backlog;
    const bytesBefore = queue.bytes;
    if (this.shedding) this.droppedFrames += serializer.countSelected(frames.filter(isPicture));
    queue.push({ headers, frames: this.shedding ? frames.filter((frame) => !isPicture(frame)) : frames });
    congestion.noteQueued(queue.bytes - bytesBefore);
    this.#waitForDrain(this.#backlog, nowMs);
    this.#judge(serializer, this.#backlog, nowMs);
  }

  #waitForDrain(backlog: Backlog, nowMs: number): void {
    if (backlog.isWaiting) return;
    backlog.isWaiting = true;
    backlog.congestion.noteFull(nowMs);
    this.output.whenDrained(() => this.guard(() => this.#drained()));
  }

  /** Writes from the queue until the socket is full again. */
  #drained(): void {
    const backlog = this.#backlog;
    const serializer = this.owner.serializerOf(this);
    if (!backlog || !serializer) return;
    const { queue, congestion } = backlog;
    const nowMs = performance.now();
    const waitMs = congestion.noteDrained(nowMs);
    if (waitMs > PROMPT_MS) backlog.takenBytes *= PROMPT_MS / waitMs;
    this.#judge(serializer, backlog, nowMs);
    backlog.isWaiting = false;

    while (this.#backlog && !queue.isEmpty && this.output.backlogBytes === 0) {
      const bytesBefore = this.bytes;
      this.#writeQueued(serializer, queue, pieceBytesAfter(backlog.takenBytes));
      backlog.takenBytes += this.bytes - bytesBefore;
    }
    serializer.forget();
    if (queue.isEmpty) {
      backlog.takenBytes = 0;
      congestion.noteCaughtUp();
    } else {
      this.#waitForDrain(backlog, nowMs);
    }
  }

  #writeQueued(serializer: Serializer<Chunk>, queue: SendQueue, maxBytes: number): void {
    const piece = queue.shift(maxBytes);
    if (piece === 'restart') super.restart(undefined);
    else this.write(serializer, piece);
  }

  /** Drops the video of a viewer that is late, or ends one that is late without it. */
  #judge(serializer: Serializer<Chunk>, { queue, congestion }: Backlog, nowMs: number): void {
    if (this.shedding) {
      const error = congestion.checkSound(nowMs);
      if (error) this.end(error);
    } else if (congestion.mustShed(nowMs, this.bytes)) {
      this.shedding = true;
      this.decodableTracks = 0;
      this.droppedFrames += serializer.countSelected(queue.removePictures());
      congestion.noteShed();
      this.noteGap({ cause: 'slow' });
    }
  }
}

function createBacklog(): Backlog {
  const queue = new SendQueue();
  return { queue, congestion: new Congestion(queue), isWaiting: false, takenBytes: 0 };
}

function spanMsOf(frames: readonly Frame[]): number {
  return (frames[frames.length - 1]?.timestampMs ?? 0) - (frames[0]?.timestampMs ?? 0);
}

/** The frames that fit in `maxBytes`, and at least one; and the others. */
function split(delivery: Delivery, maxBytes: number): [Delivery, Delivery] {
  const { headers, frames } = delivery;
  let bytes = 0;
  const count = frames.findIndex((frame, index) => {
    bytes += frame.data.length;
    return index > 0 && bytes > maxBytes;
  });
  if (count < 0) return [delivery, { headers, frames: [] }];
  const first = frames.slice(0, count);
  const headersAfter = first.filter((frame) => frame.header).reduce(withHeader, headers);
  return [
    { headers, frames: first },
    { headers: headersAfter, frames: frames.slice(count) },
  ];
}
