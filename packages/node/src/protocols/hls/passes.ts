import type { Viewer } from '@headwater/hub';
import type { ViewerCheck } from '../../protocol.ts';

/** A viewer may change its network, or its variant. */
const MAX_PASSES_PER_VIEWER = 4;
const MAX_KEY_LENGTH = 2048;

/**
 * What requests were found to allow, so that a viewer's next ones need no parsing and no cryptography. A key holds all
 * that the checks read of a request. A pass ends with its viewer, as at a kick, and as soon as its check no longer holds.
 */
export class Passes<Pass extends { readonly check: ViewerCheck }> {
  readonly #byKey = new Map<string, Pass>();
  /** Oldest first. */
  readonly #keysOf = new Map<Viewer, string[]>();

  get(key: string): Pass | undefined {
    const pass = this.#byKey.get(key);
    return pass?.check.holds() ? pass : undefined;
  }

  keep(key: string, pass: Pass, viewer: Viewer): void {
    if (viewer.closed || key.length > MAX_KEY_LENGTH) return;
    const keys = this.#keysOf.get(viewer) ?? this.#follow(viewer);
    if (!keys.includes(key)) keys.push(key);
    this.#drop(keys.splice(0, keys.length - MAX_PASSES_PER_VIEWER));
    this.#byKey.set(key, pass);
  }

  #follow(viewer: Viewer): string[] {
    const keys: string[] = [];
    this.#keysOf.set(viewer, keys);
    viewer.onClose(() => {
      this.#drop(keys);
      this.#keysOf.delete(viewer);
    });
    return keys;
  }

  #drop(keys: readonly string[]): void {
    for (const key of keys) this.#byKey.delete(key);
  }
}
