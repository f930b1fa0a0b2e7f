import { onAbort } from '@headwater/hub';
import { LimitError } from '@headwater/media';
import { observe } from '@headwater/runtime';
import type { ProtocolHost, SharedStream } from '../../protocol.ts';
import { type Fetch, HlsStream } from './hls-stream.ts';

interface Entry {
  readonly hls: HlsStream;
  readonly idleTimer: NodeJS.Timeout;
  readonly stopOffering: () => void;
  readonly memory: ReturnType<ProtocolHost['reserveMuxer']>;
}

/** Keeps an `HlsStream` for each path that is asked for, for as long as it is, within the node's limits. */
export class HlsStreamCache {
  readonly #node: ProtocolHost;
  readonly #entries = new Map<string, Entry>();
  #waitingCount = 0;

  constructor(node: ProtocolHost) {
    this.#node = node;
    const { metrics } = node;
    observe(
      metrics,
      { name: 'hls_streams', help: 'Streams that are packaged as HLS, or waited for.' },
      () => this.#entries.size,
    );
    observe(metrics, { name: 'hls_waiting_requests', help: 'HLS requests that are held.' }, () => this.#waitingCount);
    onAbort(node.closing, () => {
      for (const path of this.#entries.keys()) this.#stop(path);
    });
  }

  /** Has the fetch answered once it is ready, the wait is over, or the client has left. */
  when(stream: SharedStream, fetch: Fetch): void {
    const { hls, idleTimer } = this.#entryFor(stream);
    idleTimer.refresh();
    const mustWait = !fetch.isReady(hls) && !hls.isClosed && !fetch.exchange.isAbandoned;
    const max = this.#node.settings.hls.waitingRequests;
    if (mustWait && this.#waitingCount < max) {
      this.#waitingCount++;
      hls.waiting.add(fetch);
      return;
    }
    this.#stopIfUnwanted(stream.path, hls);
    if (mustWait) throw new LimitError(`${max + 1} waiting requests is over the limit of ${max} (hls.waitingRequests)`);
    fetch.answer(hls);
  }

  #release(path: string, hls: HlsStream, fetch: Fetch): void {
    this.#waitingCount--;
    this.#stopIfUnwanted(path, hls);
    try {
      fetch.answer(hls);
    } catch (error) {
      fetch.exchange.fail(error);
    }
  }

  #entryFor(stream: SharedStream): Entry {
    const known = this.#entries.get(stream.path);
    if (known && !known.hls.isClosed) return known;
    // One whose muxer has failed gives way to a new one.
    this.#stop(stream.path);
    return this.#start(stream);
  }

  #stopIfUnwanted(path: string, hls: HlsStream): void {
    if (hls.isAwaited && hls.waiting.size === 0 && this.#entries.get(path)?.hls === hls) this.#stop(path);
  }

  #start(stream: SharedStream): Entry {
    const { closing, settings } = this.#node;
    closing.throwIfAborted();
    // Made-up paths can never keep out a stream that is here.
    if (!stream.isLive) this.#checkRoomToAwait();
    const memory = this.#node.reserveMuxer(stream.path, () => this.#stop(stream.path));
    const windowBytes = Math.min(settings.hls.windowBytes, memory?.maxBytes ?? Number.POSITIVE_INFINITY);
    const hls: HlsStream = new HlsStream(stream, { ...settings.hls, windowBytes }, (fetch) =>
      this.#release(stream.path, hls, fetch),
    );
    const whenIdle = () => (hls.waiting.size > 0 ? idleTimer.refresh() : this.#stop(stream.path));
    const idleTimer: NodeJS.Timeout = setTimeout(whenIdle, settings.hls.idleMs);
    const stopOffering = this.#node.hlsPositions.offer(stream.path, () => hls.muxer.next);
    const entry = { hls, idleTimer, stopOffering, memory };
    this.#entries.set(stream.path, entry);
    return entry;
  }

  #checkRoomToAwait(): void {
    const max = this.#node.settings.hls.awaitedStreams;
    let count = 1;
    for (const { hls } of this.#entries.values()) count += Number(hls.isAwaited);
    if (count > max) throw new LimitError(`${count} awaited streams is over the limit of ${max} (hls.awaitedStreams)`);
  }

  #stop(path: string): void {
    const entry = this.#entries.get(path);
    this.#entries.delete(path);
    clearTimeout(entry?.idleTimer);
    entry?.stopOffering();
    entry?.memory?.release();
    entry?.hls.close();
  }
}
