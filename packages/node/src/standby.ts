import { type Bus, messages } from '@headwater/cluster';
import { WakeTimer } from '@headwater/runtime';
import type { Publisher } from '@headwater/server';

/** A primary that falls silent raises no event, so a backup keeps asking. */
const ASK_EVERY_MS = 400;

/** Holds a backup publisher until `acquire` wins it the path, and then makes it live. */
export async function standBy(
  bus: Bus,
  publisher: Publisher,
  path: string,
  acquire: () => Promise<number>,
): Promise<void> {
  const wakeTimer = new WakeTimer(publisher.signal);
  const unsubscribe = messages.ownerChanged.subscribe(bus, () => wakeTimer.wake(), path);
  while (!publisher.closed && !publisher.live) {
    await wakeTimer.sleep(ASK_EVERY_MS);
    // Whatever stands in the way, be it the primary or an outage, a backup's job is to stay connected.
    const epoch = publisher.closed ? undefined : await acquire().catch(() => undefined);
    if (epoch !== undefined) publisher.goLive(epoch);
  }
  unsubscribe();
}
