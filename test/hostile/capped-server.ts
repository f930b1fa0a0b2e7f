import { readdirSync, readFileSync } from 'node:fs';
import { expect, vi } from 'vitest';
import { startServe, type Variables } from '../kit/headwater.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { runOrThrow } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';

const MIB = 2 ** 20;
const HEAP_MIB = 192;
/** RLIMIT_DATA, which covers the heap, Buffers and the threads' stacks, whether or not their pages are in use. */
const DATA_MIB = 512;
const RESIDENT_MIB = 384;

/** `headwater serve` under a memory cap, with a healthy stream playing. */
export async function startCappedServer(variables?: Variables) {
  vi.stubEnv('NODE_OPTIONS', `--max-old-space-size=${HEAP_MIB}`);
  const serve = await startServe(variables).finally(() => vi.unstubAllEnvs());
  const restrict = (limit: string) => runOrThrow('prlimit', [`--pid=${serve.pid}`, limit]);
  await restrict(`--data=${DATA_MIB * MIB}`);
  const publisher = await publishNumbered(serve.url('live/healthy'));
  const viewer = await playNumbered(serve.url('live/healthy'));
  await viewer.waitForFrame();

  return {
    ...serve,
    restrict,
    descriptors: () => readdirSync(`/proc/${serve.pid}/fd`).length,
    /** Waits for a line of the log that holds all these texts. */
    logged: (...texts: string[]) =>
      waitFor(`${texts.join(' and ')} in the log`, () =>
        serve
          .output()
          .split('\n')
          .find((line) => texts.every((text) => line.includes(text))),
      ),
    /** The stream has lost no frame and still plays, and the process has never been over its resident size. */
    async expectUnharmed() {
      expect(serve.isRunning(), serve.output().slice(-2000)).toBe(true);
      await viewer.waitForFrame(publisher.sent());
      expect(viewer.flaws()).toEqual([]);
      const [, peakKib] = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${serve.pid}/status`, 'utf8'));
      expect(peakKib / 1024).toBeLessThan(RESIDENT_MIB);
    },
  };
}
