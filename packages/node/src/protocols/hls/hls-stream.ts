import { HlsMuxer, MAIN, type PlaylistView } from '@headwater/hls';
import type { Settings } from '@headwater/runtime';
import type { Batch, Reader } from '@headwater/stream';
import type { SharedStream } from '../../protocol.ts';

/** On a cold edge the first playlist lists as many older segments as its link can bring in this time. */
const WINDOW_PATIENCE_MS = 3500;

/** Viewers with tokens of their own each have another playlist, and those past this many are made for each request. */
const MAX_SHARED_PLAYLISTS = 16;

/** One stream's HLS on this node: a muxer that reads the stream, and the requests that wait for it. */
export class HlsStream {
  readonly #stream: SharedStream;
  readonly #settings: Settings['hls'];
  readonly #waiters = new Set<() => void>();
  /** Those made since the muxer last changed. */
  readonly #playlists = new Map<string, Buffer>();
  #reader: Reader;
  #muxer: HlsMuxer;
  #state: 'awaited' | 'fed' | 'ended' = 'awaited';
  readonly #createdMs = performance.now();
  #isBehindSlowLink = false;
  #isWakeDue = false;
  #isClosed = false;

  constructor(stream: SharedStream, settings: Settings['hls']) {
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

  get waitingCount(): number {
    return this.#waiters.size;
  }

  mediaPlaylist(uriOf: (name: string) => string, view: PlaylistView): Buffer | undefined {
    const { variant = MAIN, shift, repeatsEnd, omitsDates, isForFfmpeg } = view;
    const key = `${variant.container} ${variant.hasSound} ${repeatsEnd} ${omitsDates} ${isForFfmpeg} ${uriOf('')}`;
    // A time-shifted playlist changes with the clock.
    const known = shift ? undefined : this.#playlists.get(key);
    if (known) return known;
    const text = this.#muxer.mediaPlaylist(uriOf, view);
    const bytes = text === undefined ? undefined : Buffer.from(text);
    if (bytes && !shift && this.#playlists.size < MAX_SHARED_PLAYLISTS) this.#playlists.set(key, bytes);
    return bytes;
  }

  /** Resolves when `isReady` holds, when `hls.waitMs` have passed, or when the client or this has closed. */
  until(isReady: () => boolean, client: NodeJS.EventEmitter): Promise<void> {
    return new Promise((resolve) => {
      const check = () => (this.#isClosed || isReady()) && finish();
      const finish = () => {
        clearTimeout(timer);
        client.off('close', finish);
        this.#waiters.delete(check);
        resolve();
      };
      const timer = setTimeout(finish, this.#settings.waitMs);
      client.once('close', finish);
      this.#waiters.add(check);
    });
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
    this.#playlists.clear();
    if (this.#isWakeDue) return;
    this.#isWakeDue = true;
    queueMicrotask(() => {
      this.#isWakeDue = false;
      for (const check of this.#waiters) check();
    });
  }
}
