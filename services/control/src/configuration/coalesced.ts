import { WakeTimer } from '@headwater/runtime';

/**
 * Lets many callers share runs of `task`. Each gets the result of a run that starts after its call, so never a stale
 * one. Runs do not overlap, and start at least `spacingMs` apart.
 */
export function coalesced<T>(task: () => Promise<T>, spacingMs = () => 0): () => Promise<T> {
  let previous: Promise<unknown> = Promise.resolve();
  let next: Promise<T> | undefined;
  let startedMs = Number.NEGATIVE_INFINITY;

  async function run(after: Promise<unknown>): Promise<T> {
    await after;
    const waitMs = startedMs + spacingMs() - performance.now();
    if (waitMs > 0) await new WakeTimer().sleep(waitMs);
    next = undefined;
    startedMs = performance.now();
    return task();
  }

  return () => {
    next ??= run(previous);
    previous = next.catch(() => undefined);
    return next;
  };
}
