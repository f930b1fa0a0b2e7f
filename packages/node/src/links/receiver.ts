import { type FrameKind, kept, type OwnedFrame } from '@headwater/media';
import type { MediaSink } from '@headwater/server';
import type { BackfillRequest, Batch } from '@headwater/stream';
import { type BackfillTag, BatchDecoder, Command, type LinkEnd, overBatchLimit, sizeOf } from './wire-format.ts';

/** Less than this is acknowledged by the next keepalive, so that a quiet stream costs no more messages than those. */
const ACK_EVERY_BYTES = 48 * 1024;

interface Fetch {
  readonly id: number;
  readonly request: BackfillRequest;
  /** The GOP that is arriving. */
  gop?: Batch & { readonly frames: OwnedFrame[] };
  bytes: number;
}

/** The receiving end of a link: hands on each batch, acknowledges it, and asks for older frames. */
export class LinkReceiver implements MediaSink {
  readonly #end: LinkEnd;
  readonly #acknowledges: boolean;
  readonly #maxBytes: number;
  readonly #onBatch: (batch: Batch) => void;
  readonly #decoder: BatchDecoder;
  #batches = 0;
  #ackedBytes = 0;
  #isAckDue = false;
  #lastFetchId = 0;
  #fetch: Fetch | undefined;

  constructor(end: LinkEnd, options: { isVersion2: boolean; maxBytes: number }, onBatch: (batch: Batch) => void) {
    this.#end = end;
    this.#acknowledges = options.isVersion2;
    this.#maxBytes = options.maxBytes;
    this.#onBatch = onBatch;
    this.#decoder = new BatchDecoder(options.maxBytes, (batch, tag) => this.#take(batch, tag));
  }

  write(kind: FrameKind, timestampMs: number, body: Buffer): void {
    this.#decoder.write(kind, timestampMs, body);
  }

  endOfInput(): void {
    this.#decoder.endOfInput();
    if (this.#isAckDue && this.#acknowledges) this.keepAlive();
  }

  /** The count of bytes shows the sender that the link is moving, even in the middle of a large keyframe. */
  keepAlive(): void {
    this.#isAckDue = false;
    this.#ackedBytes = this.#end.bytesReceived;
    this.#end.call(Command.ack, [this.#batches, this.#ackedBytes, this.#end.roundTripMs ?? null]);
  }

  fetchEarlier(request: BackfillRequest): void {
    const { publishId, before, sequence, sinceMs, signal } = request;
    const fetch = { id: ++this.#lastFetchId, request, bytes: 0 };
    this.#fetch = fetch;
    this.#end.call(Command.backfill, [fetch.id, publishId, before, sequence ?? null, sinceMs ?? null]);
    signal.addEventListener('abort', () => {
      if (this.#fetch !== fetch) return;
      this.#fetch = undefined;
      this.#end.call(Command.cancel, []);
    });
  }

  #take(batch: Batch, tag: BackfillTag | undefined): void {
    // The first acknowledgement gives the sender its round trip, and each for older frames lets it send more of those.
    this.#batches++;
    this.#isAckDue ||= this.#batches === 1 || tag !== undefined;
    this.#isAckDue ||= this.#end.bytesReceived - this.#ackedBytes >= ACK_EVERY_BYTES;
    if (!tag) this.#onBatch(batch);
    else if (tag.id === this.#fetch?.id) this.#takeEarlier(this.#fetch, batch, tag);
  }

  #takeEarlier(fetch: Fetch, batch: Batch, { ends }: BackfillTag): void {
    const gop = fetch.gop ?? { ...batch, frames: [] };
    fetch.bytes += sizeOf(batch.frames);
    if (fetch.bytes > this.#maxBytes) throw overBatchLimit(fetch.bytes, this.#maxBytes);
    for (const frame of batch.frames) gop.frames.push(kept(frame));
    fetch.gop = ends === 'nothing' ? gop : undefined;
    if (ends === 'answer') this.#fetch = undefined;
    if (ends !== 'nothing') fetch.request.prepend(gop);
    if (ends === 'answer') fetch.request.done();
  }
}
