import type { Restream } from '@headwater/cluster';
import type { NodeContext } from '@headwater/node';
import { WakeTimer } from '@headwater/runtime';
import type { Publisher } from '@headwater/server';
import { RelayStatus } from './relay-status.ts';

interface Running {
  readonly status: RelayStatus;
  readonly stop: AbortController;
}

/** Pushes streams to other services for as long as this origin owns them, which is how a restream follows its stream. */
export class Restreams {
  readonly #node: NodeContext;
  readonly #running = new Map<string, Running>();

  constructor(node: NodeContext) {
    this.#node = node;
    node.policy.on('change', ({ restreams }) => {
      const ids = new Set(restreams.map(({ id }) => id));
      for (const id of this.#running.keys()) if (!ids.has(id)) this.#stop(id);
      for (const restream of restreams) if (node.server.publisherOf(restream.path)) this.#start(restream);
    });
    node.server.on('live', (publisher) => this.#follow(publisher));
  }

  statuses(): RelayStatus[] {
    return [...this.#running.values()].map(({ status }) => status);
  }

  #follow(publisher: Publisher): void {
    const { policy, server } = this.#node;
    const ofPath = () => policy.current?.restreams.filter(({ path }) => path === publisher.path) ?? [];
    for (const restream of ofPath()) this.#start(restream);
    publisher.onClose(() => {
      // A takeover on this origin is spliced in, and the target need not notice.
      if (!server.publisherOf(publisher.path)) for (const { id } of ofPath()) this.#stop(id);
    });
  }

  #start(restream: Restream): void {
    if (this.#running.has(restream.id)) return;
    const running = { status: new RelayStatus(this.#node, 'restream', restream), stop: new AbortController() };
    this.#running.set(restream.id, running);
    void this.#keepPushing(restream, running);
  }

  #stop(id: string): void {
    this.#running.get(id)?.stop.abort();
    this.#running.delete(id);
  }

  async #keepPushing({ path, url }: Restream, { status, stop: { signal } }: Running): Promise<void> {
    const wakeTimer = new WakeTimer(signal);
    while (!signal.aborted) {
      try {
        status.enter('connecting');
        const relay = await this.#node.server.push(path, url, { signal });
        status.enter('live');
        throw (await relay.closed) ?? new Error('the target closed the connection');
      } catch (error) {
        if (!signal.aborted) status.fail(error);
      }
      await wakeTimer.sleep(status.retryInMs);
    }
    status.enter('idle');
  }
}
