import type { ClaimRequest, Ingest, NodeContext } from '@headwater/node';
import type { Publisher } from '@headwater/server';
import { Push } from './push.ts';

/** An edge's way to take a publisher: it pushes to an origin, which does the claiming. */
export class Pushes implements Ingest {
  readonly #node: NodeContext;
  readonly #pushes = new WeakMap<Publisher, Push>();

  constructor(node: NodeContext) {
    this.#node = node;
    node.server.on('live', (publisher) => void this.#pushes.get(publisher)?.run());
  }

  acquire(publisher: Publisher, terms: ClaimRequest): Promise<number> {
    // A standby asks many times; its attempts must go on counting.
    const push = this.#pushes.get(publisher) ?? new Push(this.#node, publisher, terms);
    this.#pushes.set(publisher, push);
    return push.acquire();
  }
}
