import { setTimeout as sleep } from 'node:timers/promises';

type Truthy<T> = Exclude<T, false | 0 | '' | null | undefined>;

const POLL_MS = 20;

/**
 * Polls until `condition` gives a truthy value, and returns it. A condition that throws counts as not yet met; its
 * last error is reported if time runs out. `description` completes "timed out waiting for …".
 */
export async function waitFor<T>(
  description: string,
  condition: () => T | Promise<T>,
  timeoutMs = 15_000,
): Promise<Truthy<T>> {
  let isLate = false;
  let lastError: unknown;
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => {
      isLate = true;
      resolve(undefined);
    }, timeoutMs);
  });
  try {
    while (!isLate) {
      try {
        const value = await Promise.race([condition(), deadline]);
        if (value) return value as Truthy<T>;
        if (!isLate) lastError = undefined;
      } catch (error) {
        lastError = error;
      }
      await sleep(POLL_MS);
    }
  } finally {
    clearTimeout(timer);
  }
  const detail = lastError === undefined ? '' : `: ${lastError}`;
  throw new Error(`timed out after ${timeoutMs} ms waiting for ${description}${detail}`, { cause: lastError });
}
