/** What a parser spends, in counts that do not depend on how busy the machine is. Only for a thread of its own. */
import { Session } from 'node:inspector';
import { GCProfiler, getHeapStatistics } from 'node:v8';
import { ProtocolError } from '@headwater/media';

export interface Cost {
  /** Asked of `Buffer`, whose memory is outside the heap. */
  bufferBytes: number;
  /** `ProtocolError`s made. Each records a stack, which takes as long as thousands of steps. */
  errors: number;
  /** Allocated on the heap, whether or not it has been collected since. */
  heapBytes?: number;
  /** Functions and blocks entered, by V8's coverage counters. */
  steps?: number;
}

let bufferBytes = 0;
let errors = 0;
let isAllocating = false;

for (const name of ['alloc', 'allocUnsafe', 'allocUnsafeSlow', 'from', 'concat']) {
  const allocate = Buffer[name];
  Buffer[name] = (first, second, third) => {
    if (isAllocating) return allocate(first, second, third);
    isAllocating = true;
    try {
      const buffer = allocate(first, second, third);
      if (!(first instanceof ArrayBuffer)) bufferBytes += buffer.length;
      return buffer;
    } finally {
      isAllocating = false;
    }
  };
}

function countError(target, args, newTarget) {
  errors++;
  return Reflect.construct(target, args, newTarget);
}
Object.setPrototypeOf(ProtocolError, new Proxy(Error, { construct: countError }));

const inspector = new Session();
inspector.connect();

/** Since the last call. The counters are switched on before this bundle is compiled: see campaign.ts. */
function takeSteps(): number {
  let steps = 0;
  inspector.post('Profiler.takePreciseCoverage', (error, coverage) => {
    if (error) throw error;
    for (const { functions } of coverage.result) {
      for (const { ranges } of functions) for (const { count } of ranges) steps += count;
    }
  });
  return steps;
}
inspector.post('Profiler.enable');
inspector.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });

export async function quickCost(work: () => unknown): Promise<Cost> {
  bufferBytes = errors = 0;
  await work();
  return { bufferBytes, errors };
}

/** Takes some milliseconds more, so it is kept for large inputs. */
export async function fullCost(work: () => unknown): Promise<Cost> {
  takeSteps();
  const collections = new GCProfiler();
  collections.start();
  const startBytes = getHeapStatistics().used_heap_size;
  const cost = await quickCost(work);
  let heapBytes = getHeapStatistics().used_heap_size - startBytes;
  for (const { beforeGC, afterGC } of collections.stop().statistics) {
    heapBytes += beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize;
  }
  return { ...cost, heapBytes, steps: takeSteps() };
}
