import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { defer } from '../../kit/cleanup.ts';
import { compile } from './compile.ts';

/** The same in both directions. */
export interface LinkShape {
  readonly rttMs: number;
  /** Of IP packets, with their headers. */
  readonly mbit: number;
  readonly lossPercent: number;
}

export type Link = Awaited<ReturnType<typeof startLink>>;

export const CLEAR_LINK: LinkShape = { rttMs: 0, mbit: 1000, lossPercent: 0 };
/** A packet that would wait longer than this for its turn is dropped. */
export const QUEUE_MS = 200;

/** Makes two tun devices with these names, and carries packets between them. */
export async function startLink(nearDevice: string, farDevice: string) {
  const program = spawn(await compile('link'), [nearDevice, farDevice], { stdio: ['pipe', 'pipe', 'inherit'] });
  defer(() => program.kill());
  // If the program has ended, the missing answer says so.
  program.stdin.on('error', () => undefined);
  const answers = createInterface({ input: program.stdout })[Symbol.asyncIterator]();
  let shape = CLEAR_LINK;

  async function exchange({ rttMs, lossPercent, mbit }: LinkShape) {
    program.stdin.write(`${rttMs / 2000} ${lossPercent / 100} ${mbit * 1e6} ${QUEUE_MS / 1000}\n`);
    const answer = await answers.next();
    if (answer.done) throw new Error('the emulated link has ended');
    const [toFar, toNear] = answer.value.split(' ').map(Number);
    return { toFar, toNear };
  }

  async function set(changes: Partial<LinkShape>): Promise<void> {
    shape = { ...shape, ...changes };
    await exchange(shape);
  }

  await set({});
  return {
    set,
    /** Delivered so far, in each direction. */
    bytes: () => exchange(shape),
    /** Drops every packet for this long, and tells neither end. */
    async outage(ms: number): Promise<void> {
      const { lossPercent } = shape;
      await set({ lossPercent: 100 });
      await sleep(ms);
      await set({ lossPercent });
    },
  };
}
