import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { temporaryFolder } from '../../../../test/kit/folders.ts';
import { onRedis } from '../redis/connection.fixture.ts';
import { ConfigurationFile } from './configuration-file.ts';
import { FileConfigurationStore } from './file-store.ts';
import { RedisConfigurationStore } from './redis-store.ts';

const EMPTY = { version: 0, lineage: [], apps: [], restreams: [], sources: [], revokedKeys: [], tokenKeys: [] };
const put = (collection, id, fields = {}) => ({ collection, id, record: { id, ...fields } });
const keysIn = (store, range = {}) => store.listKeys({ limit: 500, ...range });
const newFile = () => join(temporaryFolder(), 'data', 'configuration.json');

describe.each([
  ['in a file', () => FileConfigurationStore.open(newFile())],
  ['in Redis', () => onRedis((connection) => new RedisConfigurationStore(connection))],
])('the configuration %s', (_, createStore) => {
  test('keeps records of any text, and raises its version with each change of the policy', async () => {
    const store = await createStore();
    expect(await store.readPolicy()).toEqual(EMPTY);
    const first = await store.write([
      put('apps', '__proto__ *', { playAllow: [] }),
      put('apps', 'gone'),
      put('keys', 'k'),
    ]);
    const second = await store.write([{ collection: 'apps', id: 'gone' }]);
    expect(second).toBeGreaterThan(first);
    expect(await store.readPolicy()).toEqual({
      ...EMPTY,
      version: second,
      apps: [{ id: '__proto__ *', playAllow: [] }],
    });
    expect([await store.getKey('k'), await store.getKey('x'), await keysIn(store)]).toEqual([
      { id: 'k' },
      undefined,
      [{ id: 'k' }],
    ]);
  });

  test('raises only its revision for a key, and keeps a step for each change of the policy', async () => {
    const store = await createStore();
    const first = await store.write([put('apps', 'a')]);
    expect(await store.write([put('keys', 'k')])).toBe(first);
    const { revision } = await store.state();
    expect(revision).toBeGreaterThan(first);
    const version = await store.write([{ collection: 'keys', id: 'k' }, put('revokedKeys', 'k')]);
    expect(version).toBeGreaterThan(revision);
    const steps = [{ from: first, version, changes: [put('revokedKeys', 'k')] }];
    expect(await store.stepsAfter(first)).toEqual({ version, steps });
  });

  test('pages keys by id, also within one path', async () => {
    const store = await createStore();
    const paths = ['live/a', 'live/a/b', 'live/🎥"', 'live/\ud800'];
    const keys = Array.from({ length: 450 }, (_, index) => ({ id: String(1000 + index), path: paths[index % 4] }));
    await store.write(keys.toReversed().map(({ id, path }) => put('keys', id, { path })));
    await store.write([{ collection: 'keys', id: keys.shift().id }]);
    expect(await keysIn(store)).toEqual(keys);
    expect(await keysIn(store, { after: '1100', limit: 150 })).toEqual(keys.slice(100, 250));
    for (const path of [...paths.slice(0, 3), 'live']) {
      const own = keys.filter((key) => key.path === path && key.id > '1004');
      expect(await keysIn(store, { path, after: '1004' })).toEqual(own);
    }
  });

  test('lets one of several writes on the same version through', async () => {
    const store = await createStore();
    const versions = await Promise.all(['a', 'b', 'c'].map((id) => store.write([put('apps', id)], 0)));
    expect(versions.filter(Boolean)).toHaveLength(1);
    expect((await store.readPolicy()).apps).toHaveLength(1);
  });

  test('takes back only a newer policy, and remembers the loss until it is acknowledged', async () => {
    const store = await createStore();
    const version = await store.write([put('apps', 'stale'), put('keys', 'kept'), put('keys', 'revoked')]);
    const policy = { ...EMPTY, version: version + 1, apps: [{ id: 'paid' }], revokedKeys: [{ id: 'revoked' }] };
    expect(await store.restore({ ...policy, version })).toBe(false);
    expect(await store.restore(policy)).toBe(true);
    expect([await store.readPolicy(), await keysIn(store)]).toEqual([policy, [{ id: 'kept' }]]);
    expect((await store.state()).lostAtMs).toBeGreaterThan(0);
    await store.acknowledgeLoss();
    expect(await store.state()).toMatchObject({ version: policy.version, lostAtMs: undefined });
  });
});

test('a file of format 1 opens whole', async () => {
  const file = join(temporaryFolder(), 'configuration.json');
  writeFileSync(
    file,
    '{"format":1,"version":5,"collections":{"apps":[{"id":"paid","playAuth":"token"}],"keys":[{"id":"k"}]}}',
  );
  const store = await FileConfigurationStore.open(file);
  expect(await store.readPolicy()).toEqual({ ...EMPTY, version: 5, apps: [{ id: 'paid', playAuth: 'token' }] });
  expect(await keysIn(store)).toEqual([{ id: 'k' }]);
});

test.each(['{"keys":{}}', '{"apps":[null]}', '{"apps":[{"id":1}]}'])(
  'a file with the lists %s is refused',
  async (lists) => {
    const file = join(temporaryFolder(), 'configuration.json');
    writeFileSync(file, `{"format":1,"version":5,"collections":${lists}}`);
    await expect(FileConfigurationStore.open(file)).rejects.toThrow('must be a list of records with ids');
  },
);

test('changes made together share a write, which neither reads the file nor serialises all of it', async () => {
  const file = join(temporaryFolder(), 'configuration.json');
  const keys = Array.from({ length: 5000 }, (_, index) => ({ id: String(10_000 + index), path: 'live/🎥"' }));
  const later = [{ id: 'of a later release' }];
  writeFileSync(file, JSON.stringify({ format: 1, version: 5, collections: { keys, apps: [{ id: 'a' }], later } }));
  const store = await FileConfigurationStore.open(file);
  const spies = [
    vi.spyOn(ConfigurationFile.prototype, 'read'),
    vi.spyOn(ConfigurationFile.prototype, 'write'),
    vi.spyOn(JSON, 'stringify'),
  ];
  const changes = [put('keys', 'k'), { collection: 'keys', id: keys.shift().id }, { collection: 'apps', id: 'a' }];
  await Promise.all(changes.map((change) => store.write([change])));
  const version = await store.write([put('sources', 's')]);
  const [reads, writes, serialised] = spies.map((spy) => spy.mock.calls.length);
  vi.restoreAllMocks();
  expect([reads, writes]).toEqual([0, 2]);
  expect(serialised).toBeLessThan(300);
  const collections = { keys: [...keys, { id: 'k' }], apps: [], later, sources: [{ id: 's' }] };
  expect(JSON.parse(readFileSync(file, 'utf8'))).toEqual({ format: 1, version, revision: version, collections });
});

test('a change that cannot be written to disk does not count', async () => {
  const file = newFile();
  const store = await FileConfigurationStore.open(file);
  mkdirSync(file, { recursive: true });
  await expect(store.write([put('apps', 'paid')])).rejects.toThrow();
  expect(await store.readPolicy()).toEqual(EMPTY);
});

test("a process does not write over another's changes to the same file", async () => {
  const file = newFile();
  const [one, other] = [await FileConfigurationStore.open(file), await FileConfigurationStore.open(file)];
  await one.write([put('apps', 'paid')]);
  await expect(other.write([put('keys', 'k')])).rejects.toThrow('give each its own dataDir');
  expect((await (await FileConfigurationStore.open(file)).readPolicy()).apps).toEqual([{ id: 'paid' }]);
});
