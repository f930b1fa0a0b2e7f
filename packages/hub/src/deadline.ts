import { LimitError } from '@headwater/media';

/** Settles like `work`, unless that takes longer than `limitMs` or `signal` aborts first. `awaited` follows "no". */
export function within<T>(work: T | Promise<T>, limitMs: number, awaited: string, signal?: AbortSignal): Promise<T> {
  let timer: NodeJS.Timeout;
  let stopListening: () => void;
  return new Promise<T>((resolve, reject) => {
    timer = setTimeout(() => reject(new LimitError(`no ${awaited} within the ${limitMs} ms limit`)), limitMs);
    // Whatever is worth waiting for holds a socket of its own.
    timer.unref();
    stopListening = onAbort(signal, () => reject(signal?.reason));
    Promise.resolve(work).then(resolve, reject);
  }).finally(() => {
    clearTimeout(timer);
    stopListening();
  });
}

/** Calls `listener` if `signal` aborts, or has. Returns the function that stops listening. */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (signal?.aborted) listener();
  else signal?.addEventListener('abort', listener, { once: true });
  return () => signal?.removeEventListener('abort', listener);
}
