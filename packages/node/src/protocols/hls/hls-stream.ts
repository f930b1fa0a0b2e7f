import { HlsMuxer } from '@headwater/hls';
import type { Settings } from '@headwater/runtime';
import type { Batch, Reader } from '@headwater/stream';
import type { Exchange } from '../../http/exchange.ts';
import type { SharedStream } from '../../protocol.ts';
import { SharedAnswers } from './shared-answers.ts';
import { WaitingRoom } from './waiting-room.ts';

/** On a cold edge the first playlist lists as many older segments as its link can bring in this time. */
const WINDOW_PATIENCE_MS = 3500;

/** A request that may have to wait. */
export interface Fetch {
  readonly exchange: Exchange;
  isReady(hls: HlsStream): boolean;
  /** Called once: when it is ready, its time is up, its client has left, or the stream has closed. */
  answer(hls: HlsStream): void;
}

/** One stream's HLS on this node: a muxer that reads the stream, and the requests that wait for it. */
export class HlsStream {
  readonly #stream: SharedStream;
  readonly #settings: Settings['hls'];
  readonly waiting: WaitingRoom<Fetch>;
  #answers: SharedAnswers | undefined;
  #reader: Reader;
  #muxer: HlsMuxer;
  #state: 'awaited' | 'fed' | 'ended' = 'awaited';
  readonly #createdMs = performance.now();
  #isBehindSlowLink = false;
  #isWakeDue = false;
  #isClosed = false;

  constructor(stream: SharedStream, settings: Settings['hls'], release: (fetch: Fetch) => void) {
    this.waiting = new WaitingRoom(settings.waitMs, release);
    this.#stream = stream;
    this.#settings = settings;
    this.#muxer = this.#createMuxer();
    this.#reader = this.#read();
  }

  get muxer(): HlsMuxer {
    return this.#muxer;
  }

  /** No frame has ever come, so the path may be made up. */
  get isAwaited(): boolean {
    return this.#state === 'awaited';
  }

  /** It gave up waiting for the older frames of a stream that was already running. */
  get isBehindSlowLink(): boolean {
    return this.#isBehindSlowLink;
  }

  get hasEnded(): boolean {
    return this.#state === 'ended';
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  get isLive(): boolean {
    return this.#stream.isLive;
  }

  get answers(): SharedAnswers {
    this.#answers ??= new SharedAnswers(this.#muxer, this.hasEnded);
    return this.#answers;
  }

  close(): void {
    this.#reader.close();
    this.#noteClosed();
  }

  #createMuxer(): HlsMuxer {
    const { windowMs, windowBytes } = this.#settings;
    return new HlsMuxer({ windowMs, maxBytes: windowBytes, changed: () => this.#wake() });
  }

  #read(): Reader {
    // The muxer takes every batch at once, so it is never behind.
    const output = { backlogBytes: 0, write: (batch: Batch) => this.#write(batch) };
    return this.#stream.read(output, {
      kind: 'hls',
      from: 'window',
      whenBehind: 'wait',
      patienceMs: WINDOW_PATIENCE_MS,
      onOffline: () => this.#muxer.goOffline(),
      onEnd: (error) => (error ? this.#noteClosed() : this.#end()),
    });
  }

  #write(batch: Batch): void {
    if (this.isAwaited) {
      this.#isBehindSlowLink = batch.sequence > 0 && performance.now() - this.#createdMs >= WINDOW_PATIENCE_MS;
    }
    // Whoever comes for the next show must not be given the end of the last.
    if (this.#state === 'ended') this.#muxer = this.#createMuxer();
    if (this.#state !== 'fed') this.#answers = undefined;
    this.#state = 'fed';
    this.#muxer.write(batch);
  }

  #end(): void {
    this.#state = 'ended';
    this.#muxer.end();
    this.#reader = this.#read();
  }

  #noteClosed(): void {
    this.#isClosed = true;
    this.#wake();
  }

  /** Later, so that the stream writes to its links and viewers first. */
  #wake(): void {
    this.#answers = undefined;
    if (this.#isWakeDue) return;
    this.#isWakeDue = true;
    queueMicrotask(() => {
      this.#isWakeDue = false;
      this.waiting.release((fetch) => this.#isClosed || fetch.isReady(this));
    });
  }
}
