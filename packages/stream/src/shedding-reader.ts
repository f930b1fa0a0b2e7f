import { LimitError } from '@headwater/media';
import { BaseReader, type Gap, type Output, type ReaderOwner, type SheddingOptions } from './reader.ts';
import { type Delivery, defaultTracks, type PlayerState, type Serializer, type TrackSelection } from './serializer.ts';

/** A reader may fall this far behind before it loses video. */
const SLACK = { seconds: 2, minBytes: 512 * 1024, maxBytes: 16 * 1024 * 1024 };

export function slackBytesAt(bitsPerSecond: number): number {
  const bytes = Math.round((bitsPerSecond / 8) * SLACK.seconds);
  return Math.min(Math.max(bytes, SLACK.minBytes), SLACK.maxBytes);
}

export interface SheddingOwner extends ReaderOwner {
  /** The length of the stream's last whole GOP, or 0. */
  readonly gopMs: number;
  readonly tickMs: number;
  /** Moves the reader to the serializer for its present tracks. */
  regroup(reader: SheddingReader<unknown>): void;
}

/** A reader that would rather lose video than fall behind: a player. It is written every tick, and judged by its backlog. */
export class SheddingReader<Chunk> extends BaseReader<SheddingOptions<Chunk>> implements PlayerState {
  decodableTracks = 0;
  needsHeaders = true;
  shedding = false;
  tracks: TrackSelection;
  /** Set by its owner, and undefined once the reader has been removed. */
  serializer: Serializer<Chunk> | undefined = undefined;

  declare protected readonly owner: SheddingOwner;
  protected readonly output: Output<Chunk>;
  /** The part of the backlog that came as one burst (a join, a replay, a huge keyframe), which is not slowness. */
  #burstBytes = 0;
  #endAtBytes = 0;

  constructor(output: Output<Chunk>, options: SheddingOptions<Chunk>, owner: SheddingOwner) {
    super(options, owner);
    this.output = output;
    this.tracks = options.tracks ?? defaultTracks;
  }

  get isLagging(): boolean {
    return this.output.backlogBytes > SLACK.minBytes / 2;
  }

  prefetch(): number {
    return this.bytes ^ this.decodableTracks ^ this.output.backlogBytes;
  }

  override select(tracks: TrackSelection): void {
    if (String(tracks.video) !== String(this.tracks.video)) this.decodableTracks = 0;
    this.needsHeaders = true;
    this.tracks = tracks;
    this.owner.regroup(this);
  }

  /** At a new publish, or after a gap: headers again, then video from a keyframe. */
  restart(gap: Gap | undefined): void {
    this.needsHeaders = true;
    this.decodableTracks = 0;
    if (gap && this.bytes > 0) this.guard(() => this.noteGap(gap));
  }

  deliver(serializer: Serializer<Chunk>, delivery: Delivery, slackBytes: number): void {
    try {
      if (this.#judgeBacklog(slackBytes)) this.write(serializer, delivery);
    } catch (thrown) {
      this.fail(thrown);
    }
  }

  /**
   * A reader more than `slackBytes` behind sheds until it has caught up by half. One that falls as far again on audio
   * alone is ended, and then this returns false.
   */
  #judgeBacklog(slackBytes: number): boolean {
    const { backlogBytes } = this.output;
    const wasShedding = this.shedding;
    this.#burstBytes = Math.min(this.#burstBytes, backlogBytes);
    const behindBytes = backlogBytes - this.#burstBytes;
    if (!wasShedding) this.#endAtBytes = behindBytes + slackBytes;
    if (behindBytes > this.#endAtBytes) {
      this.end(new LimitError(`viewer is ${behindBytes} bytes behind, over the ${this.#endAtBytes}-byte limit`));
      return false;
    }
    this.shedding = behindBytes > (wasShedding ? slackBytes / 2 : slackBytes);
    if (this.shedding && !wasShedding) this.noteGap({ cause: 'slow' });
    return true;
  }

  protected write(serializer: Serializer<Chunk>, delivery: Delivery): void {
    const serialized = serializer.serialize(delivery, this);
    this.decodableTracks = serialized.decodableTracks;
    this.needsHeaders = false;
    if (this.bytes > 0) this.droppedFrames += serialized.droppedFrames;
    if (serialized.chunk === undefined) return;
    const isFirst = this.bytes === 0;
    this.bytes += serialized.bytes;
    this.#burstBytes = Math.max(this.#burstBytes, serialized.bytes);
    this.output.write(serialized.chunk);
    if (isFirst) this.options.onStart?.();
  }
}
