/** Something whose objects leave the processor's cache between two ticks. */
export interface Prefetchable {
  /** Reads a field or two of each object that its next turn will need. The result means nothing. */
  prefetch(): number;
}

/** More would push the first out again before its turn. */
const AT_ONCE = 16;
/** Keeps the compiler from leaving the reads out. */
const sink = { value: 0 };

/**
 * Call it before each item's turn. Read in a tight loop, the objects of many items are fetched from memory side by side;
 * with a system call between them, each is waited for alone.
 */
export function prefetchFrom(items: readonly Prefetchable[], index: number): void {
  if (index % AT_ONCE !== 0) return;
  const end = Math.min(index + AT_ONCE, items.length);
  let value = 0;
  for (let at = index; at < end; at++) value ^= (items[at] as Prefetchable).prefetch();
  sink.value = value;
}
