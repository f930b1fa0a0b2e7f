import { constants } from 'node:os';
import { writeToStderr } from './logger.ts';

type StopSignal = 'SIGTERM' | 'SIGINT';

/** A terminal and npm may both deliver the same Ctrl-C, which must not count as a second one. */
const SAME_SIGNAL_MS = 1000;

/**
 * The first signal runs `stop` and exits with 0, or with 1 if it fails. A later Ctrl-C exits at once; a later SIGTERM
 * does not, since a supervisor sends one to a node that an operator has already told to drain.
 * Returns a function that acts as SIGTERM does.
 */
export function onShutdown(stop: (signal: StopSignal) => Promise<void>): () => void {
  let firstSignalMs: number | undefined;

  async function handle(signal: StopSignal): Promise<void> {
    if (firstSignalMs !== undefined) {
      const isImpatient = signal === 'SIGINT' && performance.now() - firstSignalMs >= SAME_SIGNAL_MS;
      if (isImpatient) process.exit(128 + constants.signals[signal]);
      return;
    }
    firstSignalMs = performance.now();
    try {
      await stop(signal);
    } catch (error) {
      writeToStderr(`could not stop cleanly: ${error instanceof Error ? error.stack : error}\n`);
      process.exit(1);
    }
    process.exit(0);
  }

  for (const signal of ['SIGTERM', 'SIGINT'] as const) process.on(signal, () => void handle(signal));
  return () => void handle('SIGTERM');
}
