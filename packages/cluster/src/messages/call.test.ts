import { expect, test } from 'vitest';
import { LocalBus } from '../bus/local-bus.ts';
import { IndexedPolicy } from '../indexed-policy.ts';
import { fetchPolicy, policyPageOf } from '../policy-pages.ts';
import { release } from './directory.ts';
import { policyPage } from './policy.ts';

async function send(payload) {
  const bus = new LocalBus();
  release.serve(bus, ({ path }) => (path === 'fails' ? Promise.reject(new Error('the store is down')) : {}));
  return JSON.parse(
    await bus.request(
      'headwater.control.release',
      typeof payload === 'string' ? payload : JSON.stringify(payload),
      1000,
    ),
  );
}

test('a message from a later release, with fields that this one does not know, is taken', async () => {
  expect(await send({ version: 1, trace: 'x', body: { path: 'a/b', epoch: 1, reason: 'new' } })).toEqual({
    version: 1,
    body: {},
  });
});

test.each([
  ['nonsense', 'the release request is not JSON'],
  ['null', 'has version NaN'],
  [{ version: 2, body: {} }, 'has version 2; this release speaks 1'],
  [{ version: 1, body: { path: 'a/b', epoch: '1' } }, 'is malformed: /epoch'],
  [{ version: 1, body: { path: 'fails', epoch: 1 } }, 'the store is down'],
])('%j is answered with what is wrong', async (payload, complaint) => {
  expect((await send(payload)).error).toContain(complaint);
});

test('a policy larger than a NATS message arrives whole, in pages that fit one', async () => {
  const restreams = Array.from({ length: 3000 }, (_, index) => ({
    id: `r${1000 + index}`,
    path: '🎥"'.repeat(100),
    url: 'rtmp://a/b',
    createdAt: '',
  }));
  const policy = { version: 7, lineage: [], apps: [], restreams, sources: [], revokedKeys: [], tokenKeys: [] };
  const bus = new LocalBus();
  const sizes = [];
  policyPage.serve(bus, ({ offset }) => {
    const page = policyPageOf(IndexedPolicy.of(policy), offset);
    sizes.push(Buffer.byteLength(JSON.stringify(page)));
    return page;
  });
  expect(await fetchPolicy(bus)).toEqual(policy);
  expect(sizes.reduce((sum, size) => sum + size)).toBeGreaterThan(2 ** 20);
  expect(Math.max(...sizes)).toBeLessThan(2 ** 20);
});
