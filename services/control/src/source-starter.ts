import { EventEmitter } from 'node:events';
import { type Bus, messages, RecordList, type Source } from '@headwater/cluster';
import type { Configuration } from './configuration/configuration.ts';
import type { AvailableNodes } from './directory/available-nodes.ts';
import { rendezvous } from './directory/rendezvous.ts';
import type { DirectoryStore } from './directory/store.ts';

/** The replica that releases a claim starts its source again. The others look this often, in case it has died since. */
const REVIEW_MS = 10_000;
const PATHS_PER_LOOKUP = 200;

/**
 * Has each source pulled by one origin. When told to, an origin makes one attempt and claims the path like any
 * publisher. No assignment is stored or handed over: whenever the path has no claim, an origin is told again.
 */
export class SourceStarter extends EventEmitter<{ added: [path: string] }> {
  readonly #bus: Bus;
  readonly #store: DirectoryStore;
  readonly #availableNodes: AvailableNodes;
  readonly #configuration: Configuration;
  /** The paths of permanent sources that may have no claim. */
  readonly #doubtful = new Set<string>();
  #sources = RecordList.of<Source>([]);
  #reviewAtMs = 0;

  constructor(bus: Bus, store: DirectoryStore, availableNodes: AvailableNodes, configuration: Configuration) {
    super();
    this.#bus = bus;
    this.#store = store;
    this.#availableNodes = availableNodes;
    this.#configuration = configuration;
  }

  /** Starts each source that is not on demand and has no claim. The caller repeats it. */
  async startPermanentSources(): Promise<void> {
    await this.#readSources();
    if (this.#sources.chunks.length === 0) return;
    // A store that has been emptied has dropped its claims without releasing them.
    if (await this.#store.isRecovering()) {
      this.#reviewAtMs = 0;
      return;
    }
    if (performance.now() >= this.#reviewAtMs) {
      this.#reviewAtMs = performance.now() + REVIEW_MS;
      for (const { path, onDemand } of this.#sources.toArray()) if (!onDemand) this.#doubtful.add(path);
    }
    const paths = [...this.#doubtful];
    while (paths.length > 0) await this.#startUnclaimed(paths.splice(0, PATHS_PER_LOOKUP));
  }

  noteReleased(path: string): void {
    if (this.#sourceOf(path)?.onDemand === false) this.#doubtful.add(path);
  }

  /** Call when viewers wait for paths that nobody publishes. Starts their sources, and returns the paths that have one. */
  async wanted(paths: readonly string[]): Promise<ReadonlySet<string>> {
    await this.#readSources();
    const sources = paths.flatMap((path) => this.#sourceOf(path) ?? []);
    for (const source of sources) this.#start(source);
    return new Set(sources.map(({ path }) => path));
  }

  #sourceOf(path: string): Source | undefined {
    return this.#sources.range({ path })[0];
  }

  async #readSources(): Promise<void> {
    const { sources } = (await this.#configuration.recentPolicy()).lists;
    const before = this.#sources;
    if (sources === before) return;
    this.#sources = sources;
    const untouched = new Set(before.chunks);
    for (const { id, path } of sources.chunks.filter((chunk) => !untouched.has(chunk)).flat()) {
      if (before.get(id)) continue;
      this.noteReleased(path);
      this.emit('added', path);
    }
  }

  async #startUnclaimed(paths: readonly string[]): Promise<void> {
    const { claims, recovering } = await this.#store.lookupMany(paths);
    for (const [index, path] of paths.entries()) {
      const source = this.#sourceOf(path);
      if (claims[index] || !source || source.onDemand) this.#doubtful.delete(path);
      else if (!recovering) this.#start(source);
    }
  }

  #start({ id, path }: Source): void {
    const origin = rendezvous(path, [...this.#availableNodes.open('origin').values()].flat());
    if (origin) messages.startSource.send(this.#bus, { id }, { node: origin.id }).catch(() => undefined);
  }
}
