import { messages } from '@headwater/cluster';
import { WakeTimer } from '@headwater/runtime';
import { RECHECK_MS, type Rechecked, type Rechecks, type RechecksContext, UNTIL_WOKEN_MS } from './rechecks.ts';

/**
 * Resolves once control no longer gives the path to this epoch, or `signal` has aborted. A push's link can be sound while
 * its origin is cut off from control, and nobody can then find the stream.
 */
export async function untilClaimIsLost(
  { bus, id, region }: Pick<RechecksContext, 'bus' | 'id' | 'region'>,
  rechecks: Rechecks,
  { path, epoch }: { readonly path: string; readonly epoch: number },
  signal: AbortSignal,
): Promise<void> {
  const timer = new WakeTimer(signal);
  const watch: Rechecked = {
    isWaiting: false,
    agreesWith: (location) => location?.epoch === epoch,
    locateWithin: (ms) => timer.wakeWithin(ms),
  };
  rechecks.add(path, watch);
  const unsubscribe = messages.ownerChanged.subscribe(bus, () => timer.wake(), path);
  const request = { path, node: id, region, highestEpoch: 0, avoid: [] };
  for (let isOwned = true; isOwned; ) {
    await timer.sleep(rechecks.areServed ? UNTIL_WOKEN_MS : RECHECK_MS);
    if (signal.aborted) break;
    const reply = await messages.locate.send(bus, request).catch(() => undefined);
    isOwned = !reply || reply.location?.epoch === epoch;
  }
  unsubscribe();
  rechecks.delete(path, watch);
}
