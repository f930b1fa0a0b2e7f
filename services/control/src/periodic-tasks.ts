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
 * Periodically removes dead nodes, but only while this replica is connected to the bus. The store takes each sweep as
 * evidence that control could receive heartbeats. Returns a function that stops it.
 */
export function startSweeper(bus: Bus, store: DirectoryStore, directory: Directory, log: Log): () => Promise<void> {
  let owesRecovery = false;

  async function recover(): Promise<void> {
    owesRecovery = true;
    await store.startRecovery();
    owesRecovery = false;
  }

  // Nodes may reconnect to NATS later than control does. A recovery period keeps them from being declared dead
  // meanwhile.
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
