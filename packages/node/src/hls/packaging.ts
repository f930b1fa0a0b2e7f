import { HlsMuxer } from '@headwater/hls';
import type { Settings } from '@headwater/runtime';
import type { Stream } from '@headwater/server';
import type { Batch } from '@headwater/stream';

/** One stream's HLS on this node: a packager that follows the stream, and the requests that wait for it. */
export class Packaging {
  readonly #stream: Stream;
  readonly #settings: Settings;
  readonly #waiters = new Set<() => void>();
  readonly #unfollow: () => void;
  #packager: HlsMuxer;
  #state: 'awaited' | 'fed' | 'ended' = 'awaited';
  #endTimer: NodeJS.Timeout | undefined;
  #isWakeDue = false;
  #isClosed = false;

  constructor(stream: Stream, settings: Settings) {
    this.#stream = stream;
    this.#settings = settings;
    this.#packager = this.#createPackager();
    this.#unfollow = stream.followLocally(
      (batch) => this.#write(batch),
      () => this.#goOffline(),
    );
  }

  get packager(): HlsMuxer {
    return this.#packager;
  }

  /** No frame has ever come, so the path may be made up. */
  get isAwaited(): boolean {
    return this.#state === 'awaited';
  }

  get hasEnded(): boolean {
    return this.#state === 'ended';
  }

  get isLive(): boolean {
    return this.#stream.live;
  }

  get waitingCount(): number {
    return this.#waiters.size;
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
      const timer = setTimeout(finish, this.#settings.hls.waitMs);
      client.once('close', finish);
      this.#waiters.add(check);
    });
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#endTimer);
    this.#unfollow();
    this.#wake();
  }

  #createPackager(): HlsMuxer {
    const { windowMs, windowBytes } = this.#settings.hls;
    return new HlsMuxer({ windowMs, maxBytes: windowBytes, changed: () => this.#wake() });
  }

  #write(batch: Batch): void {
    // Whoever comes for the next show must not be given the end of the last.
    if (this.#state === 'ended') this.#packager = this.#createPackager();
    this.#state = 'fed';
    clearTimeout(this.#endTimer);
    this.#packager.write(batch);
  }

  #goOffline(): void {
    this.#packager.goOffline();
    clearTimeout(this.#endTimer);
    this.#endTimer = setTimeout(() => {
      this.#state = 'ended';
      this.#packager.end();
    }, this.#settings.graceMs);
  }

  /** Later, so that the stream writes to its links and viewers first. */
  #wake(): void {
    if (this.#isWakeDue) return;
    this.#isWakeDue = true;
    queueMicrotask(() => {
      this.#isWakeDue = false;
      for (const check of this.#waiters) check();
    });
  }
}
