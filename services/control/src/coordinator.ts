import { announce, type Bus, fingerprintOf, isReleasedNode, messages, policyPageOf } from '@headwater/cluster';
import type { Log } from '@headwater/runtime';
import { Configuration } from './configuration/configuration.ts';
import { Keys } from './configuration/keys.ts';
import type { ConfigurationStore } from './configuration/store.ts';
import { AvailableNodes, addressOf } from './directory/available-nodes.ts';
import { Directory } from './directory/directory.ts';
import type { DirectoryStore } from './directory/store.ts';
import { repeat, startSweeper } from './periodic-tasks.ts';
import type { Regions } from './routing/regions.ts';
import { Router } from './routing/router.ts';
import { StreamPresence } from './routing/stream-presence.ts';
import { SourceStarter } from './source-starter.ts';

export interface Stores {
  readonly directory: DirectoryStore;
  readonly configuration: ConfigurationStore;
}

export interface CoordinatorOptions {
  readonly bus: Bus;
  readonly stores: Stores;
  readonly regions: Regions;
  readonly clusterSecret: string;
  readonly log: Log;
}

export interface Coordinator {
  readonly directory: Directory;
  readonly configuration: Configuration;
  readonly keys: Keys;
  readonly router: Router;
  stop(): Promise<void>;
}

const START_SOURCES_MS = 500;

/** The half of control that nodes talk to. */
export function startCoordinator({ bus, stores, regions, clusterSecret, log }: CoordinatorOptions): Coordinator {
  const availableNodes = new AvailableNodes(stores.directory);
  const directory = new Directory(bus, stores.directory, availableNodes);
  const configuration = new Configuration(bus, stores.configuration, stores.directory, log);
  const keys = new Keys(configuration, clusterSecret);
  const router = new Router(availableNodes, regions, new StreamPresence(bus, stores.directory));
  const sources = new SourceStarter(bus, stores.directory, availableNodes, configuration);

  const fingerprint = fingerprintOf(clusterSecret);
  messages.heartbeat.serve(bus, async (request) => {
    const { node, policyVersion, policyLineageMs, secretFingerprint = fingerprint } = request;
    if (secretFingerprint !== fingerprint) throw new Error("this node's clusterSecret is not the one that control has");
    if (node.state === 'starting' && isReleasedNode(node)) messages.releasedNodeStarting.publish(bus, {});
    return {
      ...(await directory.heartbeat(request)),
      policyVersion: await configuration.compare(node, policyVersion, policyLineageMs),
      hasReleasedNodes: availableNodes.hasReleasedNodes,
    };
  });
  messages.report.serve(bus, (request) => directory.report(request));
  messages.leave.serve(bus, (request) => directory.leave(request));
  messages.claim.serve(bus, (request) => directory.claim(request));
  messages.release.serve(bus, (request) => directory.release(request));
  messages.locate.serve(bus, async (request) => {
    const reply = await directory.locate(request);
    if (!reply.location) await sources.wanted(request.path);
    return reply;
  });
  messages.choose.serve(bus, async ({ role, region, avoid }) => {
    const node = await router.choose({ role, from: regions.placeOfRegion(region), avoid });
    return { node: node && addressOf(node) };
  });
  messages.policyPage.serve(bus, async ({ offset }) => policyPageOf(await configuration.policy(), offset));
  messages.checkKey.serve(bus, async ({ id, hash }) => ({ path: await keys.pathOf(id, hash) }));
  messages.keyVerifier.serve(bus, async ({ id }) => {
    const key = await keys.get(id);
    return { key: key && { path: key.path, salt: key.salt, sealedVerifier: key.sealedVerifier } };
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
      () => START_SOURCES_MS,
      log,
      () => sources.startPermanentSources(),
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
