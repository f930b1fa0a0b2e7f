const AVOID_MS = 5000;
const MAX_NODES = 20;

/** Nodes that have just failed us. Control may go on naming one for a few heartbeats unless told not to. */
export class FailedNodes {
  readonly #untilMs = new Map<string, number>();

  add(nodeId: string): void {
    this.#untilMs.delete(nodeId);
    this.#untilMs.set(nodeId, performance.now() + AVOID_MS);
  }

  list(): string[] {
    for (const [id, untilMs] of this.#untilMs) if (untilMs < performance.now()) this.#untilMs.delete(id);
    return [...this.#untilMs.keys()].slice(-MAX_NODES);
  }

  clear(): void {
    this.#untilMs.clear();
  }
}
