import { type Bus, messages, type Source } from '@headwater/cluster';
import type { Configuration } from './configuration/configuration.ts';
import type { AvailableNodes } from './directory/available-nodes.ts';
import { rendezvous } from './directory/rendezvous.ts';
import type { DirectoryStore } from './directory/store.ts';

/**
 * Has each source pulled by one origin. When told to, an origin makes one attempt and claims the path like any
 * publisher. No assignment is stored or handed over: whenever the path has no claim, an origin is told again.
 */
export class SourceStarter {
  readonly #bus: Bus;
  readonly #store: DirectoryStore;
  readonly #availableNodes: AvailableNodes;
  readonly #configuration: Configuration;

  constructor(bus: Bus, store: DirectoryStore, availableNodes: AvailableNodes, configuration: Configuration) {
    this.#bus = bus;
    this.#store = store;
    this.#availableNodes = availableNodes;
    this.#configuration = configuration;
  }

  /** Starts each source that is not on demand and has no claim. The caller repeats it. */
  async startPermanentSources(): Promise<void> {
    const { sources } = await this.#configuration.recentPolicy();
    const startIfUnclaimed = async (source: Source) => {
      const { claim, recovering } = await this.#store.lookup(source.path);
      if (!claim && !recovering) this.#start(source);
    };
    await Promise.all(sources.filter(({ onDemand }) => !onDemand).map(startIfUnclaimed));
  }

  /** Call when a viewer waits for a path that nobody publishes. Starts that path's source, if it has one. */
  async wanted(path: string): Promise<void> {
    const source = (await this.#configuration.recentPolicy()).sources.find((candidate) => candidate.path === path);
    if (source) this.#start(source);
  }

  #start({ id, path }: Source): void {
    const origin = rendezvous(path, [...this.#availableNodes.open('origin').values()].flat());
    if (origin) messages.startSource.send(this.#bus, { id }, { node: origin.id }).catch(() => undefined);
  }
}
