import { digestOf } from '@headwater/cluster';
import { describe, expect, test } from 'vitest';
import { defer } from '../../../../test/kit/cleanup.ts';
import { waitFor } from '../../../../test/kit/wait.ts';
import { onRedis } from '../redis/connection.fixture.ts';
import { MemoryDirectoryStore } from './memory-store.ts';
import { RedisDirectoryStore } from './redis-store.ts';

const node = (id, startedAtMs = 1) => ({ id, startedAtMs });
const attempt = (fields = {}) => ({
  path: 'live/a',
  node: 'one',
  publishId: 'p',
  attempt: 0,
  highestEpoch: 0,
  resuming: false,
  ...fields,
});

describe.concurrent.each([
  ['in memory', async () => new MemoryDirectoryStore()],
  ['in Redis', () => onRedis((connection) => new RedisDirectoryStore(connection))],
])('the directory %s', (_, createStore) => {
  /** A store that has recovered, with the nodes `one` and `two` kept alive. */
  async function settledStore() {
    const store = await createStore();
    const [alive, removed] = [new Set(['one', 'two']), []];
    const beat = async () => {
      for (const id of alive) await store.heartbeat(node(id), 0);
      removed.push(await store.sweep());
    };
    const timer = setInterval(() => beat().catch(() => undefined), 100);
    defer(() => clearInterval(timer));
    await waitFor('the recovery to end', async () => !(await store.isRecovering()));
    return { store, alive, removed };
  }

  test('answers each of many heartbeats at once for itself, and a leave overtakes none', async () => {
    const store = await createStore();
    const ids = Array.from({ length: 45 }, (_, number) => `n${number}`);
    await store.heartbeat(node('n7', 2), 0);
    const beats = ids.map((id) => store.heartbeat(node(id), 0));
    await store.leave('n44', 1);
    expect((await Promise.all(beats)).map(({ duplicate }) => duplicate)).toEqual(ids.map((id) => id === 'n7'));
    expect((await store.nodeIds()).sort()).toEqual(ids.slice(0, -1).sort());
  });

  test('gives a path to exactly one of many, with an epoch that only grows', async () => {
    const { store } = await settledStore();
    const results = await Promise.all(
      Array.from({ length: 20 }, (_, index) => store.claim(attempt({ publishId: `p${index}` }))),
    );
    const granted = results.filter(({ outcome }) => outcome === 'granted');
    expect(granted).toHaveLength(1);
    const { claim } = granted[0];
    expect(results.map((result) => result.claim)).toEqual(Array(20).fill(claim));

    expect(await store.release('live/a', claim.epoch - 1)).toBeUndefined();
    expect(await store.release('live/a', claim.epoch)).toEqual(claim);
    expect((await store.claim(attempt())).claim.epoch).toBeGreaterThan(claim.epoch);
    const ahead = claim.epoch + 1e12;
    expect((await store.claim(attempt({ path: 'live/b', highestEpoch: ahead }))).claim.epoch).toBe(ahead + 1);
    await store.heartbeat(node('two'), ahead + 5);
    expect((await store.claim(attempt({ path: 'live/c' }))).claim.epoch).toBe(ahead + 6);
  });

  test('moves a publish on a later attempt, repeats a grant, and displaces only the epoch named', async () => {
    const { store } = await settledStore();
    const first = await store.claim(attempt({ attempt: 1 }));
    expect(await store.claim(attempt({ attempt: 1 }))).toEqual(first);
    const moved = await store.claim(attempt({ attempt: 2, node: 'two' }));
    expect(moved).toMatchObject({ outcome: 'granted', claim: { node: 'two' } });
    expect((await store.claim(attempt({ attempt: 1 }))).outcome).toBe('held');
    expect((await store.claim(attempt({ publishId: 'q', displace: first.claim.epoch }))).outcome).toBe('held');
    const winner = await store.claim(attempt({ publishId: 'q', displace: moved.claim.epoch }));
    expect(await store.lookup('live/a')).toEqual({ claim: winner.claim, owner: node('one'), recovering: false });
    const many = await store.lookupMany(['live/none', 'live/a', 'live/b']);
    expect(many).toEqual({ claims: [undefined, winner.claim, undefined], recovering: false });
    expect((await store.lookupMany([])).claims).toEqual([]);
    expect((await store.heartbeat(node('one'), 0)).digest).toBe(digestOf([winner.claim]));
    expect((await store.heartbeat(node('two'), 0)).digest).toBe(0);
  });

  test('removes a silent node with its claims, and one that leaves', async () => {
    const { store, alive, removed } = await settledStore();
    const { claim } = await store.claim(attempt());
    alive.delete('one');
    expect(await waitFor('the sweep', () => removed.find(({ nodes }) => nodes.length > 0))).toEqual({
      nodes: ['one'],
      claims: [claim],
    });

    await store.heartbeat(node('three', 2), 0);
    expect((await store.heartbeat(node('three', 1), 0)).duplicate).toBe(true);
    expect((await store.leave('three', 1)).nodes).toEqual([]);
    expect((await store.leave('three', 2)).nodes).toEqual(['three']);
    expect([await store.nodes(), await store.countClaims()]).toEqual([[node('two')], 0]);
  });

  test('while recovering, grants only publishes that were live, and is rebuilt from reports', async () => {
    const store = await createStore();
    expect(await store.claim(attempt())).toEqual({ outcome: 'recovering' });
    expect((await store.claim(attempt({ path: 'live/b', resuming: true }))).outcome).toBe('granted');
    expect(await store.sweep()).toEqual({ nodes: [], claims: [] });

    const [older, newer] = [5, 6].map((epoch) => ({
      path: 'live/a',
      node: `n${epoch}`,
      publishId: `p${epoch}`,
      attempt: 0,
      epoch,
    }));
    expect(await store.confirm([older])).toEqual({ adopted: [older], outranking: [] });
    expect(await store.confirm([newer, newer, older])).toEqual({ adopted: [newer], outranking: [newer] });
    expect(await store.claim(attempt({ resuming: true, displace: 6 }))).toEqual({ outcome: 'recovering' });
    const { nowMs } = await store.heartbeat(node('n6'), 0);
    expect(await store.prune('n6', nowMs - 60_000)).toEqual([]);
    expect(await store.prune('n6', nowMs + 1)).toEqual([newer]);
  });

  test('waits longer for a node that is far from NATS', async () => {
    const { store, removed } = await settledStore();
    await store.heartbeat({ ...node('far'), roundTripMs: 800 }, 0);
    await store.heartbeat(node('near'), 0);
    await waitFor('both to be dead', () => removed.flatMap(({ nodes }) => nodes).length === 2);
    expect(removed.map(({ nodes }) => nodes).filter((nodes) => nodes.length > 0)).toEqual([['near'], ['far']]);
  });

  test('pages through any text in byte order', async () => {
    const store = await createStore();
    const paths = ['a/1', 'b/ x', 'b/*', 'b/é', 'b/\uffee', 'b/🎥', 'c/1'];
    await store.confirm(
      paths.toReversed().map((path, index) => ({ path, node: 'one', publishId: 'p', attempt: 0, epoch: index + 1 })),
    );
    const page = async (prefix, after, limit) => (await store.claims({ prefix, after, limit })).map(({ path }) => path);
    expect(await page('', undefined, 99)).toEqual(paths);
    expect(await page('b/', 'a/0', 2)).toEqual(paths.slice(1, 3));
    expect(await page('b/', 'b/*', 99)).toEqual(paths.slice(3, 6));
  });
});
