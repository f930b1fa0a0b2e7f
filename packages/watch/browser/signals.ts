/** Aborts when any of the signals does, or after `ms`. Phones of a few years ago lack `AbortSignal.any`. */
export async function withSignal<T>(
  signals: readonly AbortSignal[],
  ms: number,
  task: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const abort = () => controller.abort();
  const timer = setTimeout(abort, ms);
  for (const signal of signals) {
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
  }
  try {
    return await task(controller.signal);
  } finally {
    clearTimeout(timer);
    for (const signal of signals) signal.removeEventListener('abort', abort);
  }
}

/** Resolves after `ms`, or as soon as `signal` aborts. */
export function pause(ms: number, signal: AbortSignal): Promise<void> {
  const untilAborted = (either: AbortSignal) =>
    new Promise<void>((resolve) => (either.aborted ? resolve() : either.addEventListener('abort', () => resolve())));
  return withSignal([signal], ms, untilAborted);
}
