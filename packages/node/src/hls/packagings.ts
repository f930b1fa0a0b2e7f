import { LimitError } from '@headwater/media';
import { observe } from '@headwater/runtime';
import type { NodeContext } from '../context.ts';
import { Packaging } from './packaging.ts';

interface Entry {
  readonly packaging: Packaging;
  readonly idleTimer: NodeJS.Timeout;
}

/** Packages the streams that are asked for, for as long as they are, within the node's limits. */
export class Packagings {
  readonly #node: NodeContext;
  readonly #entries = new Map<string, Entry>();
  #waitingCount = 0;

  constructor(node: NodeContext) {
    this.#node = node;
    const { metrics, server } = node;
    observe(
      metrics,
      { name: 'hls_streams', help: 'Streams that are packaged as HLS, or waited for.' },
      () => this.#entries.size,
    );
    observe(metrics, { name: 'hls_waiting_requests', help: 'HLS requests that are held.' }, () => this.#waitingCount);
    server.hub.onClose(() => {
      for (const path of this.#entries.keys()) this.#stop(path);
    });
  }

  /** Gives a path's packaging once `isReady` holds for it, or the wait is over. */
  async when(
    path: string,
    client: NodeJS.EventEmitter,
    isReady: (packaging: Packaging) => boolean,
  ): Promise<Packaging> {
    const { packaging, idleTimer } = this.#entries.get(path) ?? this.#start(path);
    idleTimer.refresh();
    try {
      if (!isReady(packaging)) await this.#wait(packaging, client, isReady);
      return packaging;
    } finally {
      const isCurrent = this.#entries.get(path)?.packaging === packaging;
      if (isCurrent && packaging.isAwaited && packaging.waitingCount === 0) this.#stop(path);
    }
  }

  async #wait(packaging: Packaging, client: NodeJS.EventEmitter, isReady: (packaging: Packaging) => boolean) {
    const max = this.#node.settings.hls.waitingRequests;
    if (this.#waitingCount >= max) {
      throw new LimitError(`${max + 1} waiting requests is over the limit of ${max} (hls.waitingRequests)`);
    }
    this.#waitingCount++;
    await packaging.until(() => isReady(packaging), client);
    this.#waitingCount--;
  }

  #start(path: string): Entry {
    const { server, settings } = this.#node;
    server.hub.closing.throwIfAborted();
    // Made-up paths can never keep out a stream that is here.
    if (!server.streams.get(path)?.live) this.#checkRoomToAwait();
    const packaging = new Packaging(server.hub.openStream(path), settings);
    const whenIdle = () => (packaging.waitingCount > 0 ? idleTimer.refresh() : this.#stop(path));
    const idleTimer: NodeJS.Timeout = setTimeout(whenIdle, settings.hls.idleMs);
    const entry = { packaging, idleTimer };
    this.#entries.set(path, entry);
    return entry;
  }

  #checkRoomToAwait(): void {
    const max = this.#node.settings.hls.awaitedStreams;
    let count = 1;
    for (const { packaging } of this.#entries.values()) count += Number(packaging.isAwaited);
    if (count > max) throw new LimitError(`${count} awaited streams is over the limit of ${max} (hls.awaitedStreams)`);
  }

  #stop(path: string): void {
    const entry = this.#entries.get(path);
    this.#entries.delete(path);
    clearTimeout(entry?.idleTimer);
    entry?.packaging.close();
  }
}
