import { type Log, messageOf, WakeTimer } from '@headwater/runtime';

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
