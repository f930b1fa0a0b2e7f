import { setTimeout as sleep } from 'node:timers/promises';
import type { Member } from '../kit/headwater.ts';
import { waitFor } from '../kit/wait.ts';

export const PROBE_OPTIONS = `--expose-gc --import=${new URL('probe.js', import.meta.url)}`;

export type Holdings = Record<
  'heapBytes' | 'dataBytes' | 'bufferBytes' | 'residentBytes' | 'descriptors' | 'timers' | 'cpuMs',
  number
>;

const SAMPLES = 5;

async function sample(member: Member): Promise<Holdings> {
  const latest = () =>
    member
      .output()
      .match(/^holdings .*\}$/gm)
      ?.at(-1);
  const before = latest();
  member.signal('SIGUSR2');
  await waitFor(`the holdings of ${member.id}`, () => latest() !== before);
  return JSON.parse(latest().slice('holdings '.length));
}

/** The least of a few samples, since a heartbeat that is under way holds a timer and some memory. */
export async function holdingsOf(member: Member): Promise<Holdings> {
  const samples: Holdings[] = [];
  while (samples.push(await sample(member)) < SAMPLES) await sleep(330);
  const least = (name) => [name, Math.min(...samples.map((each) => each[name]))];
  return Object.fromEntries(Object.keys(samples[0]).map(least));
}
