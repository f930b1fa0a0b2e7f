import type { Bus } from '@headwater/cluster';
import type { Log } from '@headwater/runtime';
import { repeat } from '../repeat.ts';
import type { Directory } from './directory.ts';
import type { DirectoryStore } from './store.ts';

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
