/** Runs inputs against one target at a time, in a thread that can be stopped if a parser never returns. */
import assert from 'node:assert/strict';
import { parentPort, workerData } from 'node:worker_threads';
import type { Job, Tally } from './campaign.ts';
import { type Cost, fullCost, quickCost } from './cost.ts';
import { FAULTY } from './faulty.ts';
import { deliver, mutate, swell } from './mutate.ts';
import { Random } from './random.ts';
import { type Parts, sizeOf, type Target } from './target.ts';
import { TARGETS } from './targets/index.ts';

const KIB = 1024;
/** An input may cost the first figure, and the second for each of its bytes. */
const BUDGET: Record<keyof Cost, [number, number]> = {
  bufferBytes: [256 * KIB, 200],
  errors: [1100, 0.01],
  heapBytes: [8192 * KIB, 2000],
  steps: [500_000, 500],
};
const SWOLLEN_EVERY = 100;
const PROTOTYPES = [Object.prototype, Array.prototype, Function.prototype, String.prototype, Object];

const current: Int32Array = workerData;
const pristine = PROTOTYPES.map((prototype) => Reflect.ownKeys(prototype).length);

async function check(target: Target, input: Parts, measure: typeof quickCost): Promise<boolean> {
  let accepted = false;
  const cost = await measure(async () => {
    accepted = await target.run(input);
  });
  // A part has some framing, even when it is empty.
  const bytes = sizeOf(input) + input.length;
  for (const [name, spent] of Object.entries(cost)) {
    const [fixed, perByte] = BUDGET[name];
    assert(spent <= fixed + perByte * bytes, `${spent} ${name} is out of proportion to ${bytes} bytes of input`);
  }
  const isPristine = PROTOTYPES.every((prototype, index) => Reflect.ownKeys(prototype).length === pristine[index]);
  assert(isPristine, 'a prototype was polluted');
  return accepted;
}

async function run({ name, seed, inputs, forMs, swollenBytes }: Job): Promise<Tally> {
  const target: Target = TARGETS[name] ?? FAULTY[name];
  for (const [index, parts] of target.seeds.entries()) {
    assert(await check(target, target.frame ? [target.frame(parts)] : parts, quickCost), `seed ${index} is not valid`);
  }
  const tally = { inputs: 0, accepted: 0, bytes: 0 };
  const random = new Random(seed);
  const endMs = performance.now() + forMs;
  while (tally.inputs < inputs || performance.now() < endMs) {
    Atomics.store(current, 0, ++tally.inputs);
    const isSwollen = tally.inputs % SWOLLEN_EVERY === 0;
    const parts = mutate(target, random);
    const input = deliver(target, isSwollen ? swell(parts, swollenBytes, random) : parts, random);
    try {
      if (await check(target, input, isSwollen ? fullCost : quickCost)) tally.accepted++;
    } catch (error) {
      const hex = parts.map((part) => part.toString('hex', 0, 200)).join('\n');
      throw new Error(`${error.stack}\nThe parts${isSwollen ? ', before some were repeated' : ''}:\n${hex}`);
    }
    tally.bytes += sizeOf(input);
  }
  return tally;
}

parentPort.on('message', async (job: Job) => parentPort.postMessage(await run(job)));
