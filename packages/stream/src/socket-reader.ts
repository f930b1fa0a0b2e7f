import type { Frame } from '@headwater/media';
import { withHeader } from './batch.ts';
import { Congestion } from './congestion.ts';
import { Progress } from './progress.ts';
import type { DrainingOutput, Gap, OutputWatch } from './reader.ts';
import { isPicture, isTimed, SendQueue } from './send-queue.ts';
import type { Delivery, Serializer } from './serializer.ts';
import { SheddingReader } from './shedding-reader.ts';

/** A delivery that spans more than this is no tick but a burst, as after an outage. */
const BURST_MS = 1500;
/** A socket that drains within this time was hardly full. One with TLS never takes a write on the spot. */
const PROMPT_MS = 100;
/** A viewer that has lost video is watched closely until it has carried all of the stream for this long. */
const PROBATION_MS = 5000;
/** On a busy node readings are rare, and an old one must not hold back a viewer that has long since taken its share. */
const LIMIT_LASTS_MS = 1200;
const PIECE = { minBytes: 8 * 1024, maxBytes: 512 * 1024, wideLinkBytes: 128 * 1024 };

/** How much to write next to a socket that has just taken `takenBytes` at once. What it leaves must still be sent. */
function pieceBytesAfter(takenBytes: number): number {
  if (takenBytes >= PIECE.wideLinkBytes) return Math.min(takenBytes, PIECE.maxBytes);
  return Math.max(takenBytes / 4, PIECE.minBytes);
}

/** What a reader has only while its viewer is, or has lately been, behind. */
interface Backlog {
  readonly queue: SendQueue;
  readonly congestion: Congestion;
  /** For the socket to drain. */
  isWaiting: boolean;
  fullAtMs: number;
  /** The time of the last frame that has been queued. */
  queuedMs: number;
  /** What the socket has taken from the queue in quick succession. */
  takenBytes: number;
  /** The reader's count at the last reading. */
  droppedFrames: number;
  probationEndMs: number;
}

/**
 * A player on a socket. Bytes that have been written cannot be taken back, and on a narrow link a second of video takes
 * ten to send. So a viewer that is behind is written only as fast as it takes bytes: frames wait in a queue, where video
 * can be dropped once it is late. One that is too far behind all the same is cut off.
 */
export class SocketReader<Chunk> extends SheddingReader<Chunk> {
  declare protected readonly output: DrainingOutput<Chunk>;
  #backlog: Backlog | undefined;
  #watch: OutputWatch | undefined;
  #progress: Progress | undefined;
  /** The time of the last frame that has been written or left out. */
  #writtenMs = 0;

  override get isLagging(): boolean {
    return super.isLagging || this.#backlog?.queue.isEmpty === false;
  }

  override prefetch(): number {
    return super.prefetch() ^ this.#writtenMs ^ this.output.writtenBytes;
  }

  override deliver(serializer: Serializer<Chunk>, delivery: Delivery): void {
    try {
      // Once the sound has been written, the next keyframe is tried.
      if (this.shedding && this.#backlog?.queue.isEmpty && this.output.backlogBytes === 0) this.shedding = false;
      if (this.#backlog) this.#closeBacklogIfUnneeded(this.#backlog);
      if (this.#backlog && !this.#hasRoomFor(delivery, this.#backlog)) this.#enqueue(serializer, delivery);
      else this.#offer(serializer, delivery);
    } catch (thrown) {
      this.fail(thrown);
    }
  }

  override restart(gap: Gap | undefined): void {
    if (this.#backlog?.queue.isEmpty === false) {
      this.#backlog.queue.pushRestart();
      if (gap && this.bytes > 0) this.guard(() => this.noteGap(gap));
    } else {
      super.restart(gap);
    }
  }

  /** When the stream is over, the viewer is written the rest of it. */
  override end(error?: Error): void {
    const queue = this.#backlog?.queue;
    const { serializer } = this;
    if (!error && queue && serializer) {
      this.guard(() => {
        while (!queue.isEmpty) this.#writeQueued(serializer, queue, PIECE.maxBytes);
      });
    }
    this.#release();
    super.end(error);
  }

  override close(): void {
    this.#release();
    super.close();
  }

  protected override write(serializer: Serializer<Chunk>, delivery: Delivery): void {
    this.#writtenMs = lastTimeOf(delivery.frames) ?? this.#writtenMs;
    super.write(serializer, delivery);
  }

  #release(): void {
    this.#backlog = undefined;
    this.#watch?.stop();
  }

  /** How much more the kernel may be given of a viewer that is behind. Sound would gain nothing by waiting here. */
  get #roomBytes(): number {
    const progress = this.#progress;
    const isLimited = progress && !this.shedding && performance.now() - progress.readAtMs < LIMIT_LASTS_MS;
    return isLimited ? progress.limitBytes - this.output.writtenBytes : Number.POSITIVE_INFINITY;
  }

  #hasRoomFor({ frames }: Delivery, { queue }: Backlog): boolean {
    return queue.isEmpty && frames.reduce((bytes, { data }) => bytes + data.length, 0) <= this.#roomBytes;
  }

  /** Writes as much as the socket takes, and queues the rest. */
  #offer(serializer: Serializer<Chunk>, delivery: Delivery): void {
    if (!this.#watch) this.#startWatch(delivery);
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

  #startWatch({ frames }: Delivery): void {
    const timestampMs = frames.find(isTimed)?.timestampMs;
    if (timestampMs === undefined) return;
    const start = { bytes: this.output.writtenBytes, timestampMs };
    const progress = new Progress(
      this.owner,
      start,
      (lastTimeOf(frames) ?? timestampMs) - timestampMs,
      performance.now(),
    );
    this.#progress = progress;
    this.#writtenMs = timestampMs;
    this.#watch = this.output.watch((bytes, isExact) => this.guard(() => this.#noteTaken(progress, bytes, isExact)));
    this.#watch.setUrgent(this.#backlog !== undefined);
  }

  #noteTaken(progress: Progress, takenBytes: number, isExact: boolean): void {
    const nowMs = performance.now();
    const written = { bytes: this.output.writtenBytes, timestampMs: this.#writtenMs };
    const liveMs = this.#backlog?.queue.isEmpty === false ? this.#backlog.queuedMs : this.#writtenMs;
    progress.note(nowMs, takenBytes, isExact, written, liveMs);
    if (progress.isNearLive && !this.#backlog) return;

    const error = progress.check(this.owner.gopMs);
    if (error) {
      // After an ordinary close, the kernel would go on sending the stale bytes that it holds.
      this.output.reset();
      this.end(error);
      return;
    }
    const backlog = this.#openBacklog();
    if (this.droppedFrames > backlog.droppedFrames) backlog.probationEndMs = nowMs + PROBATION_MS;
    backlog.droppedFrames = this.droppedFrames;
    if (!backlog.queue.isEmpty) {
      if (!this.shedding && progress.mustShed(this.owner.gopMs)) this.#shed(backlog);
      this.#pump(backlog, nowMs);
    } else if (!this.shedding && progress.isNearLive && nowMs >= backlog.probationEndMs) {
      this.#backlog = undefined;
      this.#watch?.setUrgent(false);
    }
  }

  /** A socket that was full for a moment, as at a join, is not worth a reading on a node where those are rare. */
  #closeBacklogIfUnneeded({ queue, congestion, fullAtMs }: Backlog): void {
    if (!queue.isEmpty || this.output.backlogBytes > 0 || congestion.hasShed || this.#progress?.isNearLive === false)
      return;
    if (performance.now() - fullAtMs < LIMIT_LASTS_MS) return;
    this.#backlog = undefined;
    this.#watch?.setUrgent(false);
  }

  #openBacklog(): Backlog {
    if (this.#backlog) return this.#backlog;
    const queue = new SendQueue();
    this.#watch?.setUrgent(true);
    this.#backlog = {
      queue,
      congestion: new Congestion(queue),
      isWaiting: false,
      fullAtMs: performance.now(),
      queuedMs: this.#writtenMs,
      takenBytes: 0,
      droppedFrames: this.droppedFrames,
      probationEndMs: 0,
    };
    return this.#backlog;
  }

  #writeInPieces(serializer: Serializer<Chunk>, delivery: Delivery): void {
    const startBytes = this.bytes;
    let rest = delivery;
    while (rest.frames.length > 0 && this.output.backlogBytes === 0) {
      const [piece, after] = split(rest, pieceBytesAfter(this.bytes - startBytes));
      this.write(serializer, piece);
      rest = after;
      if (!this.serializer) return;
    }
    if (rest.frames.length > 0) this.#enqueue(serializer, rest);
  }

  #enqueue(serializer: Serializer<Chunk>, { headers, frames }: Delivery): void {
    const backlog = this.#openBacklog();
    const { queue, congestion } = backlog;
    const bytesBefore = queue.bytes;
    backlog.queuedMs = lastTimeOf(frames) ?? (queue.isEmpty ? this.#writtenMs : backlog.queuedMs);
    if (this.shedding) this.droppedFrames += serializer.countSelected(frames.filter(isPicture));
    queue.push({ headers, frames: this.shedding ? frames.filter((frame) => !isPicture(frame)) : frames });
    congestion.noteQueued(queue.bytes - bytesBefore);
    this.#pump(backlog, performance.now());
  }

  /** Writes from the queue until the socket is full, or holds as much as the viewer can soon take. */
  #pump(backlog: Backlog, nowMs: number): void {
    const { serializer } = this;
    if (!serializer) return;
    const { queue, congestion } = backlog;
    const bytesBefore = this.bytes;
    this.#judge(backlog, nowMs);
    while (this.#backlog && !queue.isEmpty && this.output.backlogBytes === 0 && this.#roomBytes > 0) {
      const takenBytes = backlog.takenBytes + this.bytes - bytesBefore;
      this.#writeQueued(serializer, queue, Math.min(pieceBytesAfter(takenBytes), this.#roomBytes));
    }
    if (this.bytes > bytesBefore) serializer.forget();
    backlog.takenBytes = queue.isEmpty || this.#roomBytes <= 0 ? 0 : backlog.takenBytes + this.bytes - bytesBefore;
    if (queue.isEmpty) congestion.noteCaughtUp();
    else if (this.output.backlogBytes > 0) this.#waitForDrain(backlog, nowMs);
  }

  #waitForDrain(backlog: Backlog, nowMs: number): void {
    if (backlog.isWaiting) return;
    backlog.isWaiting = true;
    backlog.fullAtMs = nowMs;
    this.output.whenDrained(() => this.guard(() => this.#drained(backlog)));
  }

  #drained(backlog: Backlog): void {
    if (backlog !== this.#backlog) return;
    const nowMs = performance.now();
    const waitMs = nowMs - backlog.fullAtMs;
    if (waitMs > PROMPT_MS) backlog.takenBytes *= PROMPT_MS / waitMs;
    backlog.isWaiting = false;
    this.#pump(backlog, nowMs);
  }

  #writeQueued(serializer: Serializer<Chunk>, queue: SendQueue, maxBytes: number): void {
    const piece = queue.shift(maxBytes);
    if (piece === 'restart') super.restart(undefined);
    else this.write(serializer, piece);
  }

  /** Drops the video of a viewer that is late, or ends one whose sound overfills the queue. */
  #judge(backlog: Backlog, nowMs: number): void {
    if (this.shedding) {
      const error = backlog.congestion.checkSound();
      if (error) this.end(error);
    } else if (backlog.congestion.mustShed(nowMs, this.bytes)) {
      this.#shed(backlog);
    }
  }

  #shed({ queue, congestion }: Backlog): void {
    // A keyframe that never left the queue has not ended the last gap.
    const isNewGap = this.decodableTracks !== 0 || !congestion.hasShed;
    this.shedding = true;
    this.decodableTracks = 0;
    this.droppedFrames += this.serializer?.countSelected(queue.removePictures()) ?? 0;
    congestion.noteShed(this.bytes);
    if (isNewGap) this.noteGap({ cause: 'slow' });
  }
}

function lastTimeOf(frames: readonly Frame[]): number | undefined {
  for (let index = frames.length - 1; index >= 0; index--) {
    const frame = frames[index] as Frame;
    if (isTimed(frame)) return frame.timestampMs;
  }
  return undefined;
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
