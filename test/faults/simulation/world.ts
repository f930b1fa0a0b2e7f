import { ClusterSecrets } from '@headwater/cluster';
import { FileConfigurationStore, MemoryDirectoryStore, Regions, startCoordinator } from '@headwater/control';
import { WakeTimer } from '@headwater/runtime';
import { vi } from 'vitest';
import { silentLog } from '../../kit/log.ts';
import { type Origin, Session, startEdge, startOrigin } from './members.ts';
import { Network, seededRandom } from './network.ts';

const PATHS = ['live/a', 'live/b'];
const FAULTY_SECONDS = 90;
const CALM_SECONDS = 45;

const pick = <T>(list: readonly T[]) => list[Math.floor(Math.random() * list.length)];

/** Keeps publishing a path: comes back as a new publish when refused, and moves between origins as a push does. */
function startEncoder(name: string, path: string, origins: readonly Origin[], network: Network) {
  const wakeTimer = new WakeTimer();
  let session: Session | undefined;
  let stopped = false;

  async function publish(publishId: string): Promise<void> {
    const replace = network.faulty && Math.random() < 0.3;
    let epoch = 0;
    for (let attempt = 1; !stopped && attempt < 4; attempt++) {
      const origin = pick(origins);
      const own = new Session();
      session = own;
      const resuming = epoch > 0;
      epoch = await origin.claims.acquire(own, {
        path,
        publishId,
        attempt,
        highestEpoch: epoch,
        resuming,
        replace: replace && !resuming,
      });
      own.goLive(epoch);
      if (!own.closed) origin.publishes.set(path, { publishId, session: own });
      await new Promise((resolve) => own.onClose(resolve));
    }
  }

  const running = (async () => {
    for (let count = 0; !stopped; count++) {
      await publish(`${name}-${count}`).catch(() => session?.close());
      await wakeTimer.sleep(500 + Math.random() * 2000);
    }
  })();
  return {
    breakLink: () => session?.close(),
    stop() {
      stopped = true;
      session?.close();
      wakeTimer.wake();
      return running;
    },
  };
}

/** Runs the claim protocol through a minute and a half of faults and a calm, and says how it ended. Needs fake timers. */
export async function simulate(seed: number) {
  vi.spyOn(Math, 'random').mockImplementation(seededRandom(seed));
  const network = new Network();
  let store = new MemoryDirectoryStore();
  const directory = new Proxy(store, {
    get:
      (_, method) =>
      (...args) =>
        store[method](...args),
  });
  const stores = { directory, configuration: new FileConfigurationStore() };
  const controls = ['control-1', 'control-2'].map((id) =>
    startCoordinator({
      bus: network.busOf(id),
      stores,
      regions: new Regions(),
      secrets: new ClusterSecrets('secret'),
      log: silentLog,
    }),
  );
  const origins = ['origin-1', 'origin-2', 'origin-3'].map((id) => startOrigin(network, id));
  const edges = ['edge-1', 'edge-2'].map((id) => startEdge(network, id, origins, PATHS));
  const encoders = PATHS.flatMap((path, index) =>
    ['x', 'y'].map((name) => startEncoder(`${name}${index}`, path, origins, network)),
  );

  const faults = [
    () => {
      store = new MemoryDirectoryStore();
    },
    () => network.cutOff.add(pick([...origins, ...edges]).id),
    () => network.cutOff.add(pick(origins).id),
    () => network.cutOff.add(pick(['control-1', 'control-2'])),
    () => network.cutOff.clear(),
    () => pick(edges).silenceLinks(),
    () => pick(encoders).breakLink(),
    () => pick(encoders).breakLink(),
  ];
  for (let second = 0; second < FAULTY_SECONDS; second++) {
    if (Math.random() < 0.4) pick(faults)();
    await vi.advanceTimersByTimeAsync(1000);
  }
  network.faulty = false;
  network.cutOff.clear();
  await vi.advanceTimersByTimeAsync(CALM_SECONDS * 1000);

  const paths = await Promise.all(
    PATHS.map(async (path, index) => ({
      epochsSeen: edges.map(({ pulls }) => [...pulls[index].epochs]),
      followed: edges.map(({ pulls }) => pulls[index].stream.live && pulls[index].stream.position.publishId),
      owners: origins.flatMap(({ claims }) => claims.list().filter((claim) => claim.path === path)),
      directory: (await store.lookup(path)).claim,
    })),
  );

  for (const { pull, watch } of edges.flatMap(({ pulls }) => pulls)) {
    watch.close();
    pull.stop();
  }
  const stopping = [...encoders, ...[...origins, ...edges].map(({ agent }) => agent), ...controls].map((member) =>
    member.stop(),
  );
  await vi.advanceTimersByTimeAsync(30_000);
  await Promise.all(stopping);
  return { paths, timersLeft: vi.getTimerCount() };
}
