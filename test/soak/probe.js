// Loaded into each member with `--import`. On SIGUSR2 it collects garbage, and prints what the process still holds.
import { createHook } from 'node:async_hooks';
import { readdirSync } from 'node:fs';
import { getHeapCodeStatistics } from 'node:v8';

// `process.getActiveResourcesInfo` leaves out timers that are unref'd, and those can leak as well as any.
const timers = new Set();
const collected = new FinalizationRegistry((reference) => timers.delete(reference));
createHook({
  init(_id, type, _trigger, timer) {
    if (type !== 'Timeout') return;
    const reference = new WeakRef(timer);
    timers.add(reference);
    collected.register(timer, reference);
  },
}).enable();

process.on('SIGUSR2', () => {
  globalThis.gc();
  // Finalizers run between turns, and Buffers are freed only after the collection that finds them.
  setImmediate(() => {
    globalThis.gc();
    const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
    const { user, system } = process.cpuUsage();
    const code = getHeapCodeStatistics();
    const holdings = {
      heapBytes: heapUsed,
      dataBytes: heapUsed - code.code_and_metadata_size - code.bytecode_and_metadata_size,
      bufferBytes: arrayBuffers,
      residentBytes: rss,
      descriptors: readdirSync('/proc/self/fd').length,
      timers: [...timers].filter((reference) => reference.deref()?._destroyed === false).length,
      cpuMs: Math.round((user + system) / 1000),
    };
    console.error(`holdings ${JSON.stringify(holdings)}`);
  });
});
