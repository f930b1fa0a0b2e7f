/** Aborts with `signal`, or after `limitMs`. */
export function withTimeLimit(signal: AbortSignal, limitMs: number): AbortSignal {
  const limit = AbortSignal.timeout(limitMs);
  // `AbortSignal.any` holds its sources weakly, and a time limit that is collected never fires. A listener keeps it.
  limit.addEventListener('abort', () => {});
  return AbortSignal.any([signal, limit]);
}
