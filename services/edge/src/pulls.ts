import type { NodeContext } from '@headwater/node';
import { observe } from '@headwater/runtime';
import type { Stream } from '@headwater/stream';
import { Pull } from './pull.ts';
import type { Rechecks } from './rechecks.ts';

interface Entry {
  readonly pull: Pull;
  lingerTimer?: NodeJS.Timeout | undefined;
}

/** Gives every stream that is watched here, and published elsewhere, exactly one pull. */
export class Pulls {
  readonly #node: NodeContext;
  readonly #rechecks: Rechecks;
  readonly #entries = new Map<string, Entry>();

  constructor(node: NodeContext, rechecks: Rechecks) {
    this.#node = node;
    this.#rechecks = rechecks;
    observe(
      node.metrics,
      { name: 'pulls', help: 'Streams that this node pulls, or waits for.' },
      () => this.#entries.size,
    );
    node.hub.on('live', ({ path }) => this.#stop(path));
    node.hub.on('stream', (stream) => {
      stream.on('demand', () => this.#reconcile(stream));
      stream.once('idle', () => this.#stop(stream.path));
    });
  }

  upstreamOf(path: string): string | undefined {
    return this.#entries.get(path)?.pull.upstream;
  }

  #reconcile(stream: Stream): void {
    const { path } = stream;
    if (this.#node.hub.publisherOf(path)) return;
    const { isWanted } = stream;
    const entry = this.#entries.get(path);
    if (!entry) {
      if (isWanted) this.#entries.set(path, { pull: new Pull(this.#node, stream, this.#rechecks) });
    } else if (isWanted) {
      clearTimeout(entry.lingerTimer);
      entry.lingerTimer = undefined;
      entry.pull.demandChanged();
    } else {
      entry.lingerTimer ??= setTimeout(() => this.#stop(path), this.#node.settings.lingerMs);
    }
  }

  #stop(path: string): void {
    const entry = this.#entries.get(path);
    this.#entries.delete(path);
    clearTimeout(entry?.lingerTimer);
    entry?.pull.stop();
  }
}
