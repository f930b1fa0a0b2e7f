import type { Bus } from '@headwater/cluster';
import { type Log, messageOf, WakeTimer } from '@headwater/runtime';
import type { Directory } from './directory/directory.ts';
import type { DirectoryStore } from './directory/store.ts';

/** Runs `task` again and again, with a pause between. Returns the function that stops it. */
export function repeat(pauseMs: () => number, log: Log, task: () => Promise<void>): () => Promise<void> {
  const wakeTimer = new WakeTimer();
  let stopped = false;
  const running = (async () => {
    while (!stopped) {
      // These fail when NATS or Redis does, and the connections report that themselves.
      await task().catch((error) => log.debug({}, `a periodic task failed: ${messageOf(error)}`));
      await wakeTimer.sleep(pauseMs());
    }
  })();
  return () => {
    stopped = true;
    wakeTimer.wake();
    return running;
  };
}

const SWEEP_MS = 250;
const ROUND_TRIP_MS = 1000;

/**
 * Removes dead nodes, but only while this replica could have heard from them: a sweep is also the store's proof that
 * control was listening. Returns the function that stops it.
 */
export function startSweeper(bus: Bus, store: DirectoryStore, directory: Directory, log: Log): () => Promise<void> {
  let owesRecovery = false;

  async function recover(): Promise<void> {
    owesRecovery = true;
    await store.startRecovery();
    owesRecovery = false;
  }

  // Nodes may take longer than we did to find NATS again, and would seem to be gone.
  bus.onReconnect(() => void recover().catch(() => undefined));
  return repeat(
    () => SWEEP_MS,
    log,
    async () => {
      await bus.roundTrip(ROUND_TRIP_MS);
      if (owesRecovery) await recover();
      await directory.sweep();
    },
  );
}
