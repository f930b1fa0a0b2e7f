import { type Bus, messages, type Source } from '@headwater/cluster';
import type { Configuration } from './configuration/configuration.ts';
import { rendezvous } from './directory/rendezvous.ts';
import type { Roster } from './directory/roster.ts';
import type { DirectoryStore } from './directory/store.ts';

/**
 * Gets each source pulled by one origin. An origin makes one attempt when it is told to, and claims the path like any
 * publisher, so there is no assignment to store or to hand over: when the claim goes, the telling starts again.
 */
export class SourceStarter {
  readonly #bus: Bus;
  readonly #store: DirectoryStore;
  readonly #roster: Roster;
  readonly #configuration: Configuration;

  constructor(bus: Bus, store: DirectoryStore, roster: Roster, configuration: Configuration) {
    this.#bus = bus;
    this.#store = store;
    this.#roster = roster;
    this.#configuration = configuration;
  }

  /** One round of telling, for the sources that are not on demand. The caller repeats it. */
  async startPermanentSources(): Promise<void> {
    const { sources } = await this.#configuration.recentPolicy();
    const startIfUnclaimed = async (source: Source) => {
      const { claim, recovering } = await this.#store.lookup(source.path);
      if (!claim && !recovering) this.#start(source);
    };
    await Promise.all(sources.filter(({ onDemand }) => !onDemand).map(startIfUnclaimed));
  }

  /** Someone is waiting for a path that nobody publishes. */
  async wanted(path: string): Promise<void> {
    const source = (await this.#configuration.recentPolicy()).sources.find((candidate) => candidate.path === path);
    if (source) this.#start(source);
  }

  #start({ id, path }: Source): void {
    const origin = rendezvous(path, [...this.#roster.open('origin').values()].flat());
    if (origin) messages.startSource.send(this.#bus, { id }, { node: origin.id }).catch(() => undefined);
  }
}
