import {
  type Bus,
  ClusterSecrets,
  encodeMessage,
  HLS_FEATURE,
  LocalBus,
  messages,
  NodePolicy,
  PAGE_CHARACTERS,
} from '@headwater/cluster';
import { beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { defer } from '../../../../test/kit/cleanup.ts';
import { silentLog } from '../../../../test/kit/log.ts';
import { startRedis, type TestRedis } from '../../../../test/kit/redis.ts';
import { waitFor } from '../../../../test/kit/wait.ts';
import { nameUnconfirmed } from '../api/unconfirmed.ts';
import { RedisConnection } from '../redis/connection.ts';
import { serveConfiguration } from './calls.ts';
import { Configuration } from './configuration.ts';
import { Keys } from './keys.ts';
import { RedisConfigurationStore } from './redis-store.ts';

const [OLD_SECRET, NEW_SECRET] = ['old', 'new'].map((name) => name.repeat(12));
const RESEALED = 'publish keys are sealed with the present clusterSecret';

let redis: TestRedis;
let store: RedisConfigurationStore;
let bus: LocalBus;
let nodes = [];

beforeAll(async () => {
  redis = await startRedis();
  const connection = new RedisConnection({ url: redis.url }, silentLog);
  defer(() => connection.close());
  store = new RedisConfigurationStore(connection);
  await waitFor('Redis', () => connection.unusableReason === undefined);
});

beforeEach(async () => {
  vi.restoreAllMocks();
  await redis.command('FLUSHALL');
  bus = new LocalBus();
  nodes = [];
});

const put = (collection, record) => ({ collection, id: record.id, record });
const restream = (number) => ({
  id: `r${number}`,
  path: `live/${number}`,
  url: 'rtmp://a/'.padEnd(400),
  createdAt: '',
});
/** They take four pages. */
const MANY = Array.from({ length: 1000 }, (_, number) => restream(number));
const byId = (records) => records.toSorted((a, b) => (a.id < b.id ? -1 : 1));

function startReplica(secrets = new ClusterSecrets(OLD_SECRET)) {
  const log = { ...silentLog, info: vi.fn() };
  const directory = {
    isRecovering: async () => false,
    nodes: async () => nodes,
    nodeIds: async () => nodes.map(({ id }) => id),
  };
  const configuration = new Configuration(bus, store, directory, log);
  const keys = new Keys(configuration, secrets);
  serveConfiguration(bus, configuration, keys);
  const setApp = (id) => configuration.update(() => [put('apps', { id, playAuth: 'token' })]);
  return { configuration, keys, log, setApp };
}

/** A node whose traffic is counted, which can be made deaf to events, and which can run `beforeRequest`. */
function startNode(id) {
  const link = { characters: 0, isDeaf: false, beforeRequest: async () => {} };
  const own: Partial<Bus> = {
    serve: (subject, answer) => bus.serve(subject, answer),
    publish: (subject, payload) => bus.publish(subject, payload),
    subscribe: (subject, listener) =>
      bus.subscribe(subject, (payload) => {
        link.characters += payload.length;
        if (!link.isDeaf) listener(payload);
      }),
    async request(...request) {
      await link.beforeRequest();
      const reply = await bus.request(...request);
      link.characters += reply.length;
      return reply;
    },
  };
  const policy = new NodePolicy(own as Bus, id);
  const changes = [];
  const join = async () => {
    await policy.sync(0);
    nodes.push({ id, features: [HLS_FEATURE] });
    link.characters = 0;
    policy.on('change', (_, made) => changes.push(...made));
  };
  return { policy, link, changes, join };
}

async function joinNode(id) {
  const node = startNode(id);
  await node.join();
  return node;
}

/** As release 0.1.0 does: to the hashes alone, with a new version. */
async function writeAsReleased(collection, records, removedIds = []) {
  const hash = `headwater:configuration:${collection}`;
  await redis.command('HSET', hash, ...records.flatMap((record) => [record.id, JSON.stringify(record)]));
  for (const id of removedIds) await redis.command('HDEL', hash, id);
  return (await redis.command('HINCRBY', 'headwater:configuration', 'version', 1000)) as number;
}

/** As a node of release 0.1.0 does. Undefined if it would have to start again. */
async function fetchAsReleased(betweenPages = async () => {}) {
  let [text, version] = ['', undefined];
  for (;;) {
    const page = await messages.policyPage.send(bus, { offset: text.length });
    version ??= page.version;
    if (page.version !== version) return undefined;
    text += page.text;
    if (page.last) return JSON.parse(text).body;
    await betweenPages();
  }
}

test('a change costs a node its own size, and a key costs it nothing', async () => {
  await writeAsReleased('restreams', MANY);
  const [one, other] = [startReplica(), startReplica()];
  await Promise.all([one.setApp('first'), other.configuration.policy()]);
  const { policy, link, changes } = await joinNode('edge');
  const before = policy.current;

  const { id } = await one.keys.create('live/show');
  expect(link.characters).toBe(0);
  expect(await other.configuration.compare(nodes[0], before.version)).toBe(before.version);

  const [scan, readPolicy] = [vi.spyOn(store, 'scan'), vi.spyOn(store, 'readPolicy')];
  expect(await other.keys.revoke(id)).toEqual([]);
  expect(await one.configuration.update(() => [{ collection: 'restreams', id: 'r7' }])).toEqual([]);
  expect(changes.map(({ collection }) => collection)).toEqual(['revokedKeys', 'restreams']);
  expect(policy.current.restreams).toEqual(byId(MANY.toSpliced(7, 1)));
  expect(policy.current.lists.apps).toBe(before.lists.apps);
  expect(link.characters).toBeLessThan(1000);
  expect([scan.mock.calls, readPolicy.mock.calls]).toEqual([[], []]);
});

test('a node that misses notices, or whose change release 0.1.0 wrote, fetches only the difference', async () => {
  await writeAsReleased('restreams', MANY);
  const { setApp } = startReplica();
  await setApp('first');
  const { policy, link, changes } = await joinNode('edge');
  link.isDeaf = true;
  expect(await Promise.all([setApp('a'), setApp('b')])).toEqual([[], []]);

  const version = await writeAsReleased('restreams', [restream('new')], ['r3']);
  await messages.syncPolicy.send(bus, { version }, { node: 'edge' });
  expect(changes.map(({ id }) => id)).toEqual(['a', 'b', 'rnew', 'r3']);
  expect(policy.current.version).toBe(version);
  expect(link.characters).toBeLessThan(2000);
});

test('a change too large for a message arrives as a whole policy, and listeners hear only what differs', async () => {
  const { configuration, setApp } = startReplica();
  await setApp('first');
  const { changes } = await joinNode('edge');
  const added = Array.from({ length: 1300 }, (_, number) => restream(number));
  const publish = vi.spyOn(bus, 'publish');
  await configuration.update(() => added.map((record) => put('restreams', record)));
  await waitFor('the change', () => changes.length > 0);
  expect(changes.map(({ record }) => record)).toEqual(byId(added));
  expect(Math.max(...publish.mock.calls.map(([, payload]) => payload.length))).toBeLessThan(1000);
});

test('nodes of both releases get a whole policy from two replicas while it changes at every page', async () => {
  await writeAsReleased('restreams', MANY);
  const [one, other] = [startReplica(), startReplica()];
  await one.setApp('first');
  await other.configuration.policy();
  let count = 0;
  const change = async () => void (await one.setApp(`app${count++}`));

  const fetched = await fetchAsReleased(change);
  expect([fetched.apps.length, fetched.restreams]).toEqual([1, byId(MANY)]);

  const { policy, link, join } = startNode('edge');
  link.beforeRequest = change;
  await join();
  expect(count).toBeGreaterThan(6);
  expect(policy.current.toJSON()).toEqual((await other.configuration.policy()).toJSON());
});

test("a released node never joins our pages to a released replica's into a wrong policy, and soon succeeds", async () => {
  await writeAsReleased('restreams', MANY);
  startReplica();
  messages.policyPage.serve(bus, async ({ offset }) => {
    const policy = await store.readPolicy();
    const [text, end] = [encodeMessage(policy), offset + PAGE_CHARACTERS];
    return { version: policy.version, text: text.slice(offset, end), last: end >= text.length };
  });
  expect(await fetchAsReleased()).toBeUndefined();
  // From here on the released replica gives the first page.
  await messages.policyPage.send(bus, { offset: 0 });
  expect(byId((await fetchAsReleased()).restreams)).toEqual(byId(MANY));
});

test.each([
  ['ours', (changes) => store.write(changes)],
  ['of release 0.1.0', ([, { record }]) => writeAsReleased('apps', [record], ['gone'])],
])('a replica reads a consistent policy while a replica %s writes', async (_, write) => {
  await store.write([put('apps', { id: 'gone' })]);
  const scan = store.scan.bind(store);
  vi.spyOn(store, 'scan').mockImplementation(async function* (collection) {
    yield* scan(collection);
    if (collection === 'apps') await write([{ collection: 'apps', id: 'gone' }, put('apps', { id: 'late' })]);
  });
  expect((await startReplica().configuration.policy()).toJSON()).toEqual(await store.readPolicy());
});

test('a burst of changes needs no request to any node, and fewer confirmations than changes', async () => {
  const { setApp } = startReplica();
  const fleet = [];
  for (let number = 0; number < 200; number++) fleet.push(await joinNode(`edge-${number}`));
  await setApp('first');
  const [request, publish] = [vi.spyOn(bus, 'request'), vi.spyOn(bus, 'publish')];
  const answers = await Promise.all(Array.from({ length: 20 }, (_, number) => setApp(`app${number}`)));
  expect(answers.flat()).toEqual([]);
  expect(fleet.map(({ policy }) => policy.current.apps.length)).toEqual(fleet.map(() => 21));
  expect(request.mock.calls.length).toBeLessThan(fleet.length);
  expect(publish.mock.calls.length).toBeLessThan((20 * fleet.length) / 2);
});

test('the answer names the nodes that lack a change, of either release', async () => {
  const { configuration, setApp } = startReplica();
  await joinNode('healthy');
  const stuck = await joinNode('stuck');
  stuck.link.isDeaf = true;
  stuck.link.beforeRequest = () => Promise.reject(new Error('cut off'));
  messages.syncPolicy.serve(bus, () => ({}), 'released');
  nodes.push({ id: 'released' }, { id: 'released-gone' });
  expect(await setApp('paid')).toEqual(['released-gone', 'stuck']);

  stuck.link.isDeaf = false;
  stuck.link.beforeRequest = async () => {};
  expect(await configuration.unconfirmed()).toEqual(['released-gone']);
  expect(stuck.policy.current.apps).toHaveLength(1);
});

test('the names of a thousand nodes are cut to fit a header, and all are counted', () => {
  const headers = vi.fn();
  const ids = Array.from({ length: 1000 }, (_, number) => `edge-${1000 + number}`);
  nameUnconfirmed({ headers }, ids);
  const expected = { 'headwater-unconfirmed': ids.slice(0, 182).join(', '), 'headwater-unconfirmed-count': 1000 };
  expect(headers).toHaveBeenCalledWith(expected);
});

test('no step leads a node into an emptied store, and it is named as lacking the change', async () => {
  const { setApp } = startReplica();
  await setApp('paid');
  const { policy } = await joinNode('edge');
  await waitFor('a later millisecond', () => Date.now() > policy.current.version);
  await redis.command('FLUSHALL');
  expect(await setApp('since')).toEqual(['edge']);
  expect(policy.current.apps.map(({ id }) => id)).toEqual(['paid']);
});

test('a store that goes back to before its last key is marked as having lost data', async () => {
  const { configuration, keys } = startReplica();
  await keys.create('live/first');
  const { revision } = await store.state();
  await keys.create('live/lost');
  await configuration.policy();
  expect((await store.state()).lostAtMs).toBeUndefined();
  await redis.command('HSET', 'headwater:configuration', 'revision', revision);
  await configuration.policy();
  await waitFor('the loss to be noted', async () => (await store.state()).lostAtMs);
});

test('a page of keys reads only its own, and follows what release 0.1.0 makes and revokes', async () => {
  const key = (number) => ({ id: `k${number}`, path: `live/${number % 100}` });
  await writeAsReleased(
    'keys',
    Array.from({ length: 1000 }, (_, number) => key(1000 + number)),
  );
  const { keys, setApp } = startReplica();
  const list = () => keys.list({ path: 'live/7', limit: 3 });
  expect(await list()).toEqual([1007, 1107, 1207].map(key));

  await writeAsReleased('keys', [key(10_007)], ['k1107']);
  await setApp('later');
  expect(await list()).toEqual([10_007, 1007, 1207].map(key));

  await keys.revoke('k1007');
  await keys.create('live/other');
  await redis.command('CONFIG', 'RESETSTAT');
  expect(await list()).toEqual([10_007, 1207, 1307].map(key));
  const commands = await redis.command('INFO', 'commandstats');
  expect(commands).not.toMatch(/hscan|hvals|hgetall/);
  expect(Number(/cmdstat_hget:calls=(\d+)/.exec(commands)[1])).toBeLessThan(20);
});

test('a page of the policy has what another replica has just written, and reads only that change', async () => {
  await writeAsReleased('restreams', MANY);
  const [one, other] = [startReplica(), startReplica()];
  const page = async () => (await other.configuration.policy()).lists.restreams.range({ after: 'r99', limit: 2 });
  await one.setApp('first');
  expect(await page()).toEqual([restream(990), restream(991)]);
  const reads = [vi.spyOn(store, 'scan'), vi.spyOn(store, 'readPolicy')];
  for (let number = 990; number < 995; number++) {
    // It announces nothing, so the other replica cannot have been told.
    await one.configuration.write(() => [{ collection: 'restreams', id: `r${number}` }]);
    expect(await page()).toEqual([restream(number + 1), restream(number + 2)]);
  }
  for (const read of reads) expect(read).not.toHaveBeenCalled();
});

test('new keys reach the store side by side, and none is lost to a change of the policy', async () => {
  const { keys, setApp } = startReplica();
  await keys.create('live/first');
  const write = store.write.bind(store);
  const held = [];
  const spy = vi
    .spyOn(store, 'write')
    .mockImplementation((...args) => new Promise((resolve) => held.push(() => resolve(write(...args)))));
  const making = Promise.all([keys.create('live/a'), keys.create('live/b')]);
  await waitFor('both writes', () => held.length === 2);
  spy.mockRestore();
  await setApp('between');
  for (const release of held) release();
  await making;
  expect(await keys.list({ limit: 10 })).toHaveLength(3);
});

test('revocations are forgotten after a day', async () => {
  await writeAsReleased('revokedKeys', [
    { id: 'a', revokedAtMs: 1 },
    { id: 'b', revokedAtMs: Date.now() },
    { id: 'z', revokedAtMs: 1 },
  ]);
  const { configuration, keys } = startReplica();
  await keys.revoke('m');
  expect((await configuration.policy()).revokedKeys.map(({ id }) => id)).toEqual(['b', 'm']);
});

async function storeSealedKeys(count) {
  const { signing } = new ClusterSecrets(OLD_SECRET);
  const ids = Array.from({ length: count }, (_, number) => `k${1000 + number}`);
  await store.write(ids.map((id) => put('keys', { id, path: 'live/show', sealedVerifier: signing.seal(id) })));
  return ids;
}

async function verifiersOpenedBy(secret) {
  const { signing } = new ClusterSecrets(secret);
  return (await store.listKeys({ limit: 500 })).map(({ sealedVerifier }) => signing.open(sealedVerifier));
}

test('keys are sealed anew with the present secret, but not one that is revoked meanwhile', async () => {
  const [revoked, ...ids] = await storeSealedKeys(250);
  await store.write([put('keys', { id: 'z', sealedVerifier: 'damaged' })]);
  const other = startReplica();
  const write = store.write.bind(store);
  vi.spyOn(store, 'write').mockImplementationOnce(async (...args) => {
    await other.keys.revoke(revoked);
    return write(...args);
  });
  const { log } = startReplica(new ClusterSecrets(NEW_SECRET, OLD_SECRET));
  await waitFor('the end', () => log.info.mock.calls.length > 0);
  expect(log.info.mock.calls).toEqual([[{ keys: 250, resealed: 249, unreadable: 1 }, RESEALED]]);
  expect(await verifiersOpenedBy(NEW_SECRET)).toEqual([...ids, undefined]);
  expect(other.log.info).not.toHaveBeenCalled();
});

test('sealing starts again when the secrets change again', async () => {
  const ids = await storeSealedKeys(250);
  const secrets = new ClusterSecrets(OLD_SECRET);
  const { log } = startReplica(secrets);
  const write = store.write.bind(store);
  vi.spyOn(store, 'write').mockImplementationOnce((...args) => {
    secrets.replace(OLD_SECRET, NEW_SECRET);
    return write(...args);
  });
  secrets.replace(NEW_SECRET, OLD_SECRET);
  await waitFor('the end', () => log.info.mock.calls.length > 0);
  expect(log.info.mock.calls).toEqual([[{ keys: 250, resealed: 100, unreadable: 0 }, RESEALED]]);
  expect(await verifiersOpenedBy(OLD_SECRET)).toEqual(ids);
});
