import { AsyncLocalStorage } from 'node:async_hooks';

type Cleanup = () => unknown;

interface Scope {
  readonly cleanups: Cleanup[];
  ended: boolean;
}

const outermost: Scope = { cleanups: [], ended: false };
// Follows each test through its awaits, so that concurrent tests do not stop each other's servers.
const scopes = new AsyncLocalStorage<Scope>();

function currentScope(): Scope {
  const scope = scopes.getStore();
  return scope && !scope.ended ? scope : outermost;
}

/** Runs `cleanup` when the current test ends, or, from `beforeAll`, when the file ends. The last one runs first. */
export function defer(cleanup: Cleanup): void {
  currentScope().cleanups.push(cleanup);
}

/** Runs what has been deferred, all of it even if some fails. A script outside Vitest calls this when it is done. */
export async function runDeferred(): Promise<void> {
  const { cleanups } = currentScope();
  const errors: unknown[] = [];
  for (let cleanup = cleanups.pop(); cleanup; cleanup = cleanups.pop()) {
    try {
      await cleanup();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw new AggregateError(errors, `clean-up failed: ${errors.join('; ')}`);
}

/** Runs `work`, and then whatever it deferred. */
export function withCleanup<T>(work: () => Promise<T>): Promise<T> {
  const scope: Scope = { cleanups: [], ended: false };
  return scopes.run(scope, async () => {
    try {
      return await work();
    } finally {
      await runDeferred().finally(() => {
        scope.ended = true;
      });
    }
  });
}
