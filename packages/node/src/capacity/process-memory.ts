import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** What the compiler, the threads and the program's own pages add once a process has been at work. */
const WARM_UP_BYTES = 20 * 2 ** 20;

/** The process's memory, as a budget needs to see it. */
export interface MemoryProbe {
  /** What is in use, garbage included. It falls when memory is freed, which the resident size does not. */
  usedBytes(): number;
  residentBytes(): number;
  collectGarbage(): void;
}

function heapAndBufferBytes(): number {
  const { total_physical_size, external_memory } = getHeapStatistics();
  return total_physical_size + external_memory;
}

/** Call it as the process starts. */
export function probeProcessMemory(): MemoryProbe {
  const nativeBytes = process.memoryUsage.rss() - heapAndBufferBytes() + WARM_UP_BYTES;
  let gc: ((options?: { type: 'minor' }) => void) | undefined;
  return {
    usedBytes: () => nativeBytes + heapAndBufferBytes(),
    residentBytes: () => process.memoryUsage.rss(),
    collectGarbage() {
      // V8 lets 64 MiB of dead buffers gather whatever the limit, and keeps them for as long as the process is idle.
      if (!gc) setFlagsFromString('--expose-gc');
      gc ??= runInNewContext('gc');
      gc?.();
      // Buffers are freed in the background, and count as freed only once the next collection has waited for that.
      gc?.({ type: 'minor' });
    },
  };
}
