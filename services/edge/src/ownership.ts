import { type Bus, messages } from '@headwater/cluster';
import { WakeTimer } from '@headwater/runtime';

/** Only in case an event is lost. */
const RECHECK_MS = 10_000;

/**
 * Resolves when the directory no longer has this claim, or when `signal` aborts. A link to an origin can be sound
 * while that origin is cut off from control, and nobody can then find the stream.
 */
export async function untilDisowned(
  node: { readonly bus: Bus; readonly id: string; readonly region: string },
  { path, epoch }: { readonly path: string; readonly epoch: number },
  signal: AbortSignal,
): Promise<void> {
  const wakeTimer = new WakeTimer(signal);
  const unsubscribe = messages.ownerChanged.subscribe(node.bus, () => wakeTimer.wake(), path);
  const request = { path, node: node.id, region: node.region, highestEpoch: 0, avoid: [] };
  for (let isOwned = true; isOwned; ) {
    await wakeTimer.sleep(RECHECK_MS);
    if (signal.aborted) break;
    const reply = await messages.locate.send(node.bus, request).catch(() => undefined);
    isOwned = !reply || reply.location?.epoch === epoch;
  }
  unsubscribe();
}
