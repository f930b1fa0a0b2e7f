import { announce, type Bus, type ClusterSecrets, messages } from '@headwater/cluster';
import type { Log } from '@headwater/runtime';
import { serveConfiguration } from './configuration/calls.ts';
import { Configuration } from './configuration/configuration.ts';
import { Keys } from './configuration/keys.ts';
import type { ConfigurationStore } from './configuration/store.ts';
import { AvailableNodes, addressOf } from './directory/available-nodes.ts';
import { Bulletins } from './directory/bulletins.ts';
import { Directory } from './directory/directory.ts';
import type { DirectoryStore } from './directory/store.ts';
import { serveHeartbeats } from './heartbeats.ts';
import { repeat, startSweeper } from './periodic-tasks.ts';
import type { Regions } from './routing/regions.ts';
import { Router } from './routing/router.ts';
import { StreamPresence } from './routing/stream-presence.ts';
import { SourceStarter } from './source-starter.ts';

export interface Stores {
  readonly directory: DirectoryStore;
  readonly configuration: ConfigurationStore;
  /** Whether they answer, but refuse writes. */
  refuseWrites?(): boolean;
}

export interface CoordinatorOptions {
  readonly bus: Bus;
  readonly stores: Stores;
  readonly regions: Regions;
  readonly secrets: ClusterSecrets;
  readonly log: Log;
}

export interface Coordinator {
  readonly directory: Directory;
  readonly configuration: Configuration;
  readonly keys: Keys;
  readonly router: Router;
  stop(): Promise<void>;
}

/** The half of control that nodes talk to. */
export function startCoordinator({ bus, stores, regions, secrets, log }: CoordinatorOptions): Coordinator {
  const availableNodes = new AvailableNodes(stores.directory);
  const directory = new Directory(bus, stores.directory, availableNodes);
  const configuration = new Configuration(bus, stores.configuration, stores.directory, log);
  const keys = new Keys(configuration, secrets);
  const router = new Router(availableNodes, regions, new StreamPresence(bus, stores.directory));
  const sources = new SourceStarter(bus, stores.directory, availableNodes, configuration);
  const bulletins = new Bulletins(bus, stores.directory);
  directory.on('claimed', ({ path }) => bulletins.mention(path));
  directory.on('released', ({ path }) => sources.noteReleased(path));
  sources.on('added', (path) => bulletins.mention(path));

  serveHeartbeats({ bus, secrets, directory, availableNodes, configuration });
  serveConfiguration(bus, configuration, keys);
  messages.report.serve(bus, (request) => directory.report(request));
  messages.leave.serve(bus, (request) => directory.leave(request));
  messages.claim.serve(bus, (request) => directory.claim(request));
  messages.release.serve(bus, (request) => directory.release(request));
  messages.locate.serve(bus, async (request) => {
    const reply = await directory.locate(request);
    if (!reply.location) await sources.wanted([request.path]);
    return reply;
  });
  messages.recheck.serve(bus, async (request) => {
    const { locations, recovering } = await directory.recheck(request);
    const sourced = await sources.wanted(request.paths.filter((_, index) => !locations[index] && !recovering));
    return {
      paths: request.paths.map((path, index) =>
        sourced.has(path) ? { hasSource: true } : { location: locations[index] },
      ),
    };
  });
  messages.choose.serve(bus, async ({ role, region, avoid, resuming }) => {
    const node = await router.choose({ role, from: regions.placeOfRegion(region), avoid, resuming });
    return { node: node && addressOf(node) };
  });
  reportChanges(directory, bus, log);

  const loops = [
    startSweeper(bus, stores.directory, directory, log),
    repeat(
      () => availableNodes.pauseMs,
      log,
      () => availableNodes.refresh(),
    ),
    repeat(
      () => messages.BULLETIN_MS,
      log,
      // In this order, so that a new source is in the very next bulletin.
      () => sources.startPermanentSources().then(() => bulletins.publish()),
    ),
  ];
  return {
    directory,
    configuration,
    keys,
    router,
    stop: async () => void (await Promise.all(loops.map((stop) => stop()))),
  };
}

function reportChanges(directory: Directory, bus: Bus, log: Log): void {
  for (const change of ['claimed', 'released'] as const) {
    directory.on(change, ({ path, node, epoch }) => {
      log.info({ path, origin: node, epoch }, `stream ${change}`);
      announce(bus, { type: `stream.${change}`, path, node, epoch });
    });
  }
  directory.on('nodeGone', (node, reason) => {
    if (reason === 'dead') log.warn({ peer: node }, 'a node missed its heartbeats and was removed');
    announce(bus, { type: `node.${reason}`, node });
  });
}
