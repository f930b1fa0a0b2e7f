import { NatsBus } from '@headwater/cluster/nats';
import { beforeAll, expect, test } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import type { Member } from '../kit/headwater.ts';
import { silentLog } from '../kit/log.ts';
import { startProxy } from '../kit/proxy.ts';
import { waitFor } from '../kit/wait.ts';
import { expectWhole, type Stage, startStage } from './stage.ts';

/** Only the way to NATS is long. Links between the nodes run over plain loopback. */
const ROUND_TRIP_MS = 800;

let stage: Stage;
let farEdge: Member;
let farOrigin: Member;
beforeAll(async () => {
  stage = await startStage({ origins: 1, edges: 0 });
  const proxy = await startProxy(stage.nats.port);
  proxy.setRoundTrip(ROUND_TRIP_MS);
  const variables = { NATS_URL: `nats://127.0.0.1:${proxy.port}`, REGION: 'far' };
  [farEdge, farOrigin] = await Promise.all([stage.add('edge', variables), stage.add('origin', variables)]);
});

test('a far edge plays and takes publishers, and control sees its streams', async () => {
  const [near] = stage.origins;
  await expectWhole(await stage.publish(near, 'main', 'live/pull'), await stage.watch([farEdge], 'live/pull'));
  await expectWhole(await stage.publish(farEdge, 'main', 'live/push'), await stage.watch([near], 'live/push'));
  expect(await stage.api.get('/v1/streams/live/push')).toMatchObject({ ingest: farEdge.id, unreachable: [] });
});

test('a far origin answers the probe, so a rival is told that the path is taken', async () => {
  await stage.publish(farOrigin, 'main', 'live/taken');
  await expect(stage.publish(stage.origins[0], 'rival', 'live/taken')).rejects.toThrow('already being published');
});

test('a far node has a new policy by the time that the API answers', async () => {
  await stage.api.put('/v1/apps/locked', { publishAuth: 'key' });
  await expect(stage.publish(farEdge, 'main', 'locked/show')).rejects.toThrow('key');
});

test('a far origin reports its claims to an emptied Redis, and its heartbeats keep their pace', async () => {
  const listener = new NatsBus({ urls: [stage.nats.url], name: 'listener' }, silentLog);
  defer(() => listener.close());
  const beatsMs: number[] = [];
  listener.subscribe('headwater.control.heartbeat', (payload) => {
    if (JSON.parse(payload).body.node.id === farOrigin.id) beatsMs.push(performance.now());
  });
  await stage.publish(farOrigin, 'main', 'live/kept');
  const { epoch } = await stage.api.get('/v1/streams/live/kept');
  await stage.redis.command('FLUSHALL');
  await waitFor('the claim to be back', async () => (await stage.api.get('/v1/streams/live/kept')).epoch === epoch);
  await waitFor('eight heartbeats', () => beatsMs.length >= 8);
  expect((beatsMs[7] - beatsMs[0]) / 7).toBeLessThan(1200);
  expect(await stage.controls[0].metric('headwater_dead_nodes_total')).toBe(0);
});
