import { ByteQueue } from '../byte-queue.ts';
import { findHeader, type Layout, layoutAt, readPacket } from './layout.ts';
import type { BaichuanPacket } from './packet.ts';

/** Up to this many zeros between packets are padding. They are too few to be a lost picture. */
const MAX_FILLER_BYTES = 24;

export interface DemuxerStats {
  /** Bytes that were no part of a whole packet. */
  readonly skippedBytes: number;
  /** Packets that the next packet, or the end of the input, cut short. */
  readonly truncatedPackets: number;
  /** Whole pictures that were left out between damage and the next keyframe. */
  readonly droppedPictures: number;
}

/**
 * Cuts a Baichuan media stream into packets, which are the same however the input is divided. It never throws:
 * damage is skipped and counted. It holds one unfinished packet at most, and a packet is at most about 8 MiB.
 */
export class BaichuanDemuxer {
  readonly #queue = new ByteQueue();
  readonly #stats = { skippedBytes: 0, truncatedPackets: 0, droppedPictures: 0 };
  /** How far the packet at the front of the queue is known to hold no other header. */
  #searchedBytes = 0;
  #fillerBytes = 0;
  #awaitsKeyframe = false;

  /** Totals since the demuxer was made. */
  get stats(): DemuxerStats {
    return { ...this.#stats };
  }

  /** Returns the packets that `bytes` completes. The caller may reuse `bytes`. */
  push(bytes: Uint8Array): BaichuanPacket[] {
    this.#queue.append(bytes);
    return this.#drain(false);
  }

  /**
   * Call when the input ends or its connection breaks. Returns the whole packets that were still held.
   * Input that follows is a new stream, whose video starts at a keyframe.
   */
  end(): BaichuanPacket[] {
    const packets = this.#drain(true);
    this.#awaitsKeyframe = true;
    return packets;
  }

  #drain(hasEnded: boolean): BaichuanPacket[] {
    const packets: BaichuanPacket[] = [];
    for (let bytes = this.#queue.bytes; bytes.length > 0; bytes = this.#queue.bytes) {
      const layout = layoutAt(bytes, 0);
      if (layout === 'undecided' && !hasEnded) break;
      if (layout === undefined || layout === 'undecided') {
        this.#skip(bytes.subarray(0, findHeader(bytes, 1, bytes.length)));
        continue;
      }
      const end = this.#findEnd(bytes, layout, hasEnded);
      if (end === undefined) break;
      if (end < layout.payloadEnd) {
        this.#stats.truncatedPackets++;
        this.#skip(bytes.subarray(0, end));
      } else {
        this.#accept(readPacket(bytes, layout), packets);
        this.#advance(end);
      }
    }
    return packets;
  }

  /**
   * Finds where the first packet in the queue ends, or returns undefined if more bytes are needed. The declared length
   * is trusted unless another header lies inside the packet and none follows it. Checking the inside first means that
   * few packets have to wait for the next one, which would delay live video by a frame.
   */
  #findEnd(bytes: Buffer, { sizeBytes }: Layout, hasEnded: boolean): number | undefined {
    const isAllHere = bytes.length >= sizeBytes;
    if (!isAllHere && !hasEnded) return undefined;
    const next = isAllHere ? layoutAt(bytes, sizeBytes) : undefined;
    const isFollowedByHeader = next === 'undecided' ? hasEnded : next !== undefined;
    if (isFollowedByHeader) return sizeBytes;

    const end = Math.min(sizeBytes, bytes.length);
    const inner = findHeader(bytes, Math.max(1, this.#searchedBytes), end);
    this.#searchedBytes = inner;
    if (inner === end) return end;
    if (layoutAt(bytes, inner) === 'undecided') return hasEnded ? end : undefined;
    return next === 'undecided' ? undefined : inner;
  }

  #accept(packet: BaichuanPacket, packets: BaichuanPacket[]): void {
    this.#fillerBytes = 0;
    if (packet.kind === 'video' && packet.keyframe) this.#awaitsKeyframe = false;
    if (packet.kind === 'video' && this.#awaitsKeyframe) this.#stats.droppedPictures++;
    else packets.push(packet);
  }

  #skip(bytes: Buffer): void {
    this.#stats.skippedBytes += bytes.length;
    this.#fillerBytes += bytes.length;
    if (this.#fillerBytes > MAX_FILLER_BYTES || bytes.some((byte) => byte !== 0)) this.#awaitsKeyframe = true;
    this.#advance(bytes.length);
  }

  #advance(count: number): void {
    this.#queue.drop(count);
    this.#searchedBytes = 0;
  }
}
