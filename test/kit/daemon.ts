import { AsyncResource } from 'node:async_hooks';
import { startProcess, type TestProcess } from './process.ts';
import { waitFor } from './wait.ts';

/** A server program that can be killed and started again with the same arguments. */
export interface Daemon {
  /** Of the first run. */
  readonly pid: number;
  /** Output of the present run. */
  output(): string;
  signal(name: NodeJS.Signals): void;
  kill(): Promise<void>;
  /** Kills the server if it runs, starts it again and waits until it is ready. */
  restart(): Promise<void>;
}

export async function startDaemon(
  command: string,
  args: readonly string[],
  isReady: (output: string) => boolean | Promise<boolean>,
): Promise<Daemon> {
  // A restart belongs to whoever started the server: one from `beforeAll` must outlive the test that restarts it.
  const startInOwnScope = AsyncResource.bind(() => startProcess(command, args));
  let child: TestProcess;

  async function start(): Promise<void> {
    child = startInOwnScope();
    await waitFor(`${command} to be ready`, async () => {
      if (child.isRunning() && !(await isReady(child.output()))) throw new Error(child.output());
      return true;
    });
    if (child.isRunning()) return;
    await child.exited;
    throw new Error(`${command} ended while starting:\n${child.output()}`);
  }

  await start();
  return {
    pid: child.pid,
    output: () => child.output(),
    signal: (name) => child.signal(name),
    kill: async () => void (await child.kill()),
    restart: () => child.kill().then(start),
  };
}
