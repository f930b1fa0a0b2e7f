import { appOf, type NodePolicy } from '@headwater/cluster';
import { type Log, messageOf, WakeTimer } from '@headwater/runtime';
import type { Archive } from './archive.ts';
import { Scanner } from './scan.ts';

const SCAN_EVERY_MS = 60_000;

/** Scans the folder and deletes what has outlived its retention, whether or not its stream is live. */
export class Housekeeping {
  /** Resolves when the catalog has what was on disk at the start. */
  readonly loaded: Promise<void>;
  readonly #archive: Archive;
  readonly #policy: NodePolicy;
  readonly #log: Log;
  readonly #scanner: Scanner;
  readonly #wakeTimer = new WakeTimer();
  #isStopped = false;

  constructor(archive: Archive, policy: NodePolicy, log: Log) {
    this.#archive = archive;
    this.#policy = policy;
    this.#log = log;
    this.#scanner = new Scanner(archive, log);
    policy.on('change', (_, changes) => {
      if (changes.some(({ collection }) => collection === 'apps')) this.#wakeTimer.wake();
    });
    this.loaded = this.#scanner.scan();
    void this.loaded.then(() => this.#run());
  }

  stop(): void {
    this.#isStopped = true;
    this.#wakeTimer.wake();
  }

  async #run(): Promise<void> {
    let scannedMs = performance.now();
    while (!this.#isStopped) {
      if (performance.now() - scannedMs >= SCAN_EVERY_MS) {
        await this.#scanner.scan();
        scannedMs = performance.now();
      }
      const retainMsByApp = this.#retainMsByApp();
      if (retainMsByApp.size > 0) await this.#expire(retainMsByApp);
      // A short retention is checked more often, so that no file outlives it by more than half.
      const shortestMs = [...retainMsByApp.values()].reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
      await this.#wakeTimer.sleep(Math.min(shortestMs / 2, SCAN_EVERY_MS));
    }
  }

  /** Empty until the node has a policy: nothing is deleted on a guess. */
  #retainMsByApp(): Map<string, number> {
    const apps = this.#policy.current?.apps ?? [];
    return new Map(
      apps.flatMap(({ id, recording }) => (recording?.retainSeconds ? [[id, recording.retainSeconds * 1000]] : [])),
    );
  }

  async #expire(retainMsByApp: ReadonlyMap<string, number>): Promise<void> {
    const apps = this.#policy.current?.lists.apps;
    const nowMs = Date.now();
    let failure: unknown;
    for (const entry of this.#archive.catalog.all()) {
      // An operator who corrects a mistaken retention saves whatever is left.
      if (this.#policy.current?.lists.apps !== apps || this.#isStopped) break;
      const retainMs = retainMsByApp.get(appOf(entry.path));
      if (!entry.isFinished || !retainMs || entry.startedAtMs + entry.durationMs + retainMs > nowMs) continue;
      await this.#archive.remove(entry).catch((error) => {
        failure = error;
      });
    }
    if (failure) this.#log.warn({}, `cannot delete an expired recording: ${messageOf(failure)}`);
  }
}
