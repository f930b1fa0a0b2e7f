/** What waiting viewers, steady pulls and sources cost control, and that saving on them delays nobody. On fake timers. */
import { ClusterSecrets, messages } from '@headwater/cluster';
import { FileConfigurationStore, MemoryDirectoryStore, Regions, startCoordinator } from '@headwater/control';
import { Rechecks, untilClaimIsLost } from '@headwater/edge';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { silentLog } from '../kit/log.ts';
import { Session, startEdge, startOrigin } from './simulation/members.ts';
import { Network, seededRandom } from './simulation/network.ts';

const PATH = 'live/0';
/** A simulated link's first frame takes 200 ms. */
const AT_ONCE_MS = 300;

beforeEach(() => {
  vi.useFakeTimers({ now: 1_800_000_000_000 });
  vi.spyOn(Math, 'random').mockImplementation(seededRandom(1));
});
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

const pass = (ms: number) => vi.advanceTimersByTimeAsync(ms);

async function msUntil(condition: () => unknown): Promise<number> {
  let ms = 0;
  for (; !condition() && ms < 60_000; ms += 50) await pass(50);
  return ms;
}

/** Control of release 0.1.0 knows neither rechecks nor bulletins, and does not say whether it has released nodes. */
function asReleased(bus) {
  return {
    ...bus,
    serve: (subject, answer) =>
      subject.endsWith('.recheck') ||
      bus.serve(subject, async (request) => (await answer(request)).replace(/"hasReleasedNodes":\w+,/, '')),
    publish: (subject, event) => subject.includes('.bulletin.') || bus.publish(subject, event),
  };
}

/** An edge whose viewers have long been waiting for `count` paths. */
async function startWorld({ count = 1, replicas = [(bus) => bus] } = {}) {
  const network = new Network();
  network.faulty = false;
  let store = new MemoryDirectoryStore();
  const storeCalls = [];
  const directory = new Proxy(store, {
    get:
      (_, method) =>
      (...args) =>
        storeCalls.push(method) && store[method](...args),
  });
  const stores = { directory, configuration: new FileConfigurationStore() };
  const parts = { stores, regions: new Regions(), secrets: new ClusterSecrets('secret'), log: silentLog };
  const [control] = replicas.map((adapt) => startCoordinator({ ...parts, bus: adapt(network.busOf('control')) }));
  const origin = startOrigin(network, 'origin');
  const paths = Array.from({ length: count }, (_, index) => `live/${index}`);
  const { pulls } = startEdge(network, 'edge-1', [origin], paths, 'here');
  const started = [];
  messages.startSource.serve(network.busOf('origin'), ({ id }) => started.push(id) && {}, 'origin');
  await pass(8000);

  return {
    network,
    origin,
    paths,
    pulls,
    started,
    storeCalls,
    emptyStore() {
      store = new MemoryDirectoryStore();
    },
    async publish(path = PATH) {
      const session = new Session();
      const request = { path, publishId: 'p', attempt: 0, highestEpoch: 0, resuming: true, replace: false };
      origin.publishes.set(path, { publishId: 'p', session });
      void origin.claims.acquire(session, request).then((epoch) => session.goLive(epoch));
      await msUntil(() => session.live);
      return session;
    },
    async addSources(sourcePaths, onDemand) {
      const changes = sourcePaths.map((path) => {
        const record = { id: path.replace('/', '-'), path, url: 'rtmp://camera/live/a', createdAt: '', onDemand };
        return { collection: 'sources', id: record.id, record };
      });
      void control.configuration.update(() => changes);
    },
    async requestsOver(ms) {
      network.requests.length = 0;
      await pass(ms);
      return network.requests.filter((subject) => /locate|recheck/.test(subject)).length;
    },
    msUntilPlaying: () => msUntil(() => pulls[0].stream.live),
  };
}

test('an edge asks once in 15 s about all its pulls, whether they wait or play', async () => {
  const world = await startWorld({ count: 10 });
  expect(await world.requestsOver(30_000)).toBeLessThanOrEqual(3);
  for (const path of world.paths) await world.publish(path);
  await pass(AT_ONCE_MS);
  expect(world.pulls.filter(({ stream }) => !stream.live)).toEqual([]);
  expect(await world.requestsOver(30_000)).toBeLessThanOrEqual(3);
});

test.each([
  ['once in 15 s about all', (bus) => bus, 3],
  ['control of release 0.1.0 about each of', asReleased, 33],
])('an edge asks %s its pushes, and finds a lost claim with no event', async (_, replica, maxRequests) => {
  const world = await startWorld({ count: 0, replicas: [replica] });
  const edge = {
    id: 'edge-1',
    region: 'here',
    bus: world.network.busOf('edge-1'),
    hasReleasedNodes: replica === asReleased,
  };
  const rechecks = new Rechecks(edge);
  const [sessions, lost] = [[], []];
  const watch = async (path, signal = new AbortController().signal) => {
    const { location } = await messages.locate.send(edge.bus, {
      path,
      node: 'a',
      region: 'a',
      highestEpoch: 0,
      avoid: [],
    });
    await untilClaimIsLost(edge, rechecks, { path, epoch: location.epoch }, signal);
  };
  for (let index = 0; index < 10; index++) {
    sessions.push(await world.publish(`live/${index}`));
    void watch(`live/${index}`).then(() => lost.push(index));
  }
  // Another push of the same path, which ends, must not take the first one's rechecks with it.
  void watch('live/3', AbortSignal.abort());
  await pass(20_000);
  expect(await world.requestsOver(30_000)).toBeLessThanOrEqual(maxRequests);

  world.network.loses = (subject) => subject.includes('.event.');
  sessions[3].close();
  await pass(20_000);
  expect(lost).toEqual([3]);
});

test('more paths than fit one request are all asked about', async () => {
  const world = await startWorld({ count: 0 });
  const bus = world.network.busOf('edge-1');
  const rechecks = new Rechecks({ id: 'edge-1', region: 'here', bus, hasReleasedNodes: false });
  const woken = new Set();
  for (let index = 0; index < 2.5 * messages.PATHS_PER_RECHECK; index++) {
    const pull = { isWaiting: true, agreesWith: (location) => !location, locateWithin: () => woken.add(index) };
    rechecks.add(`live/${index}`, pull);
  }
  world.network.loses = (subject) => subject.includes('.event.');
  for (const index of [0, 499]) await world.publish(`live/${index}`);
  await pass(1000);
  expect([...woken]).toEqual([0, 499]);
});

test.each([
  ['its event is lost', /\.owner\./, 500],
  ['the next bulletin is lost too', /\.event\./, 1000],
])('a waiting viewer starts when %s', async (_, lost, withinMs) => {
  const world = await startWorld();
  world.network.loses = (subject) => lost.test(subject);
  await world.publish();
  await pass(withinMs - 500);
  world.network.loses = () => false;
  expect(await world.msUntilPlaying()).toBeLessThanOrEqual(500 + AT_ONCE_MS);
});

test.each(['edge-1', 'control'])('a waiting viewer starts after %s was cut off, which costs little', async (member) => {
  const world = await startWorld({ count: 10 });
  world.network.loses = (subject) => subject.includes('.owner.');
  world.network.cutOff.add(member);
  expect(await world.requestsOver(10_000)).toBeLessThanOrEqual(10);
  const publishing = world.publish();
  if (member === 'edge-1') await publishing;
  world.network.cutOff.clear();
  await publishing;
  expect(await world.msUntilPlaying()).toBeLessThanOrEqual(1000 + AT_ONCE_MS);
});

test('a waiting viewer starts while an emptied store is being rebuilt, with no event', async () => {
  const world = await startWorld();
  world.network.loses = (subject) => subject.includes('.owner.');
  world.emptyStore();
  await world.publish();
  expect(await world.msUntilPlaying()).toBeLessThanOrEqual(2000 + AT_ONCE_MS);
});

test.each([
  ['control', [asReleased]],
  ['one of two replicas', [asReleased, (bus) => bus]],
])('waiting viewers start with no event when %s is of release 0.1.0', async (_, replicas) => {
  const world = await startWorld({ count: 6, replicas });
  // The edge knows of such a replica once it has answered one of its heartbeats.
  await pass(10_000);
  world.network.loses = (subject) => subject.includes('.owner.');
  for (const { stream } of world.pulls) {
    await world.publish(stream.path);
    expect(await msUntil(() => stream.live)).toBeLessThanOrEqual(1000 + AT_ONCE_MS);
  }
});

test('a source that is added for a waiting viewer is started, and tried for as long as the viewer waits', async () => {
  const world = await startWorld();
  await world.addSources([PATH], true);
  expect(await msUntil(() => world.started.length > 0)).toBeLessThanOrEqual(1000);
  world.started.length = 0;
  await pass(10_000);
  expect(world.started.length).toBeGreaterThanOrEqual(10);

  world.pulls[0].pull.stop();
  await pass(100);
  world.started.length = 0;
  await pass(20_000);
  expect(world.started).toEqual([]);
});

test('steady pulls move to the edges that now pull for their region', async () => {
  const world = await startWorld({ count: 6 });
  for (const path of world.paths) await world.publish(path);
  await pass(1000);
  startEdge(world.network, 'edge-2', [world.origin], [], 'here');
  await pass(25_000);
  expect(new Set(world.pulls.map(({ pull }) => pull.upstream))).toEqual(new Set(['origin', 'edge-2']));
  expect(await world.requestsOver(30_000)).toBeLessThanOrEqual(3);
});

test('live sources are seldom looked up, and one that ends is started again at once', async () => {
  const world = await startWorld({ count: 0 });
  const paths = ['camera/a', 'camera/b', 'camera/c'];
  await world.addSources(paths, false);
  expect(await msUntil(() => world.started.length >= paths.length)).toBeLessThanOrEqual(1000);
  const sessions = [];
  for (const path of paths) sessions.push(await world.publish(path));
  await pass(1000);

  world.started.length = 0;
  world.storeCalls.length = 0;
  await pass(20_000);
  expect(world.storeCalls.filter((method) => method.startsWith('lookup'))).toHaveLength(2);
  expect(world.started).toEqual([]);
  sessions[1].close();
  expect(await msUntil(() => world.started.includes('camera-b'))).toBeLessThanOrEqual(600);

  // Its claim goes without a release.
  world.emptyStore();
  sessions[2].close();
  expect(await msUntil(() => world.started.includes('camera-c'))).toBeLessThanOrEqual(4000);
  expect(world.started).not.toContain('camera-a');
});
