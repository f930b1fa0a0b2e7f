import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../../../../test/kit/folders.ts';
import { onRedis } from '../redis/connection.fixture.ts';
import { FileConfigurationStore } from './file-store.ts';
import { RedisConfigurationStore } from './redis-store.ts';

const EMPTY = { version: 0, lineage: [], apps: [], restreams: [], sources: [], revokedKeys: [], tokenKeys: [] };
const put = (collection, id, fields = {}) => ({ collection, id, record: { id, ...fields } });
const newFile = () => join(temporaryFolder(), 'data', 'configuration.json');

describe.each([
  ['in a file', () => FileConfigurationStore.open(newFile())],
  ['in Redis', () => onRedis((connection) => new RedisConfigurationStore(connection))],
])('the configuration %s', (_, createStore) => {
  test('keeps records of any text, and raises its version with each write', async () => {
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
    expect([await store.get('keys', 'k'), await store.get('keys', 'x'), await store.list('keys')]).toEqual([
      { id: 'k' },
      undefined,
      [{ id: 'k' }],
    ]);
  });

  test('lets one of several writes on the same version through', async () => {
    const store = await createStore();
    const versions = await Promise.all(['a', 'b', 'c'].map((id) => store.write([put('apps', id)], 0)));
    expect(versions.filter(Boolean)).toHaveLength(1);
    expect(await store.list('apps')).toHaveLength(1);
  });

  test('takes back only a newer policy, and remembers the loss until it is acknowledged', async () => {
    const store = await createStore();
    const version = await store.write([put('apps', 'stale'), put('keys', 'kept'), put('keys', 'revoked')]);
    const policy = { ...EMPTY, version: version + 1, apps: [{ id: 'paid' }], revokedKeys: [{ id: 'revoked' }] };
    expect(await store.restore({ ...policy, version })).toBe(false);
    expect(await store.restore(policy)).toBe(true);
    expect([await store.readPolicy(), await store.list('keys')]).toEqual([policy, [{ id: 'kept' }]]);
    expect((await store.state()).lostAtMs).toBeGreaterThan(0);
    await store.acknowledgeLoss();
    expect(await store.state()).toEqual({ version: policy.version, lostAtMs: undefined });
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
  expect(await store.list('keys')).toEqual([{ id: 'k' }]);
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
  expect(await (await FileConfigurationStore.open(file)).list('apps')).toEqual([{ id: 'paid' }]);
});
