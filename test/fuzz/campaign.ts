import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { buildSync } from 'esbuild';

export interface Job {
  readonly name: string;
  readonly seed: number;
  /** It ends when it has made this many inputs and `forMs` has passed. */
  readonly inputs: number;
  readonly forMs: number;
  readonly swollenBytes: number;
}

export interface Tally {
  inputs: number;
  /** Those that the parser got something out of. */
  accepted: number;
  bytes: number;
}

const HEAP_MIB = 512;
/** V8 counts blocks only in code that it compiles after it was asked to. */
const LOADER = `
  const inspector = new (require('node:inspector').Session)();
  inspector.connect();
  inspector.post('Profiler.enable');
  inspector.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  require('node:worker_threads').parentPort.once('message', (code) =>
    require('node:vm').compileFunction(code, ['require'], { filename: 'fuzz-bundle.js' })(require));
`;

/** Runs jobs, one at a time, in a worker thread. A finding costs the thread, and the next job gets a new one. */
export class Campaign {
  readonly #code = buildSync({
    entryPoints: [fileURLToPath(new URL('worker.ts', import.meta.url))],
    bundle: true,
    platform: 'node',
    write: false,
  }).outputFiles[0].text;
  readonly #current = new Int32Array(new SharedArrayBuffer(4));
  #worker: Worker | undefined;

  /** A hang is `hangCpuMs` of processor time on one input, which a busy machine does not stretch. */
  async run(job: Job, hangCpuMs = 10_000): Promise<Tally> {
    this.#current[0] = 0;
    const worker = this.#worker ?? this.#start();
    let last = { input: 0, usage: process.cpuUsage() };
    const watch = setInterval(() => {
      const input = Atomics.load(this.#current, 0);
      if (input !== last.input) {
        last = { input, usage: process.cpuUsage() };
      } else if (input > 0 && process.cpuUsage(last.usage).user / 1000 > hangCpuMs) {
        worker.emit('error', new Error('a hang'));
      }
    }, 50);
    try {
      worker.postMessage(job);
      return (await once(worker, 'message'))[0];
    } catch (error) {
      await this.close();
      throw new Error(`input ${this.#current[0]} of seed ${job.seed}: ${error.message}`);
    } finally {
      clearInterval(watch);
    }
  }

  async close(): Promise<void> {
    const worker = this.#worker;
    this.#worker = undefined;
    await worker?.on('error', () => {}).terminate();
  }

  #start(): Worker {
    const resourceLimits = { maxOldGenerationSizeMb: HEAP_MIB, stackSizeMb: 1 };
    this.#worker = new Worker(LOADER, { eval: true, workerData: this.#current, resourceLimits });
    this.#worker.postMessage(this.#code);
    return this.#worker;
  }
}
