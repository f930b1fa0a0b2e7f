import { expect, test } from 'vitest';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { expectWhole, longestPauseMs, PATH, recordTime, startStage } from './stage.ts';

const CAN_RECONNECT = { properties: { capsEx: 1 } };
const reconnectRequestOf = (peer) =>
  peer.statuses.find(({ code }) => code === 'NetConnection.Connect.ReconnectRequest');

test('a rolling restart of every origin and control replica loses no frame and disconnects nobody', async () => {
  // A node that waited for this deadline would fail the test.
  const stage = await startStage({
    origins: 2,
    controls: 2,
    edges: [{ REGION: 'in' }, {}, {}],
    variables: { DRAIN_MS: 600_000 },
  });
  const publisher = await stage.publish(stage.edges[0]);
  const viewers = await stage.watch(stage.edges);
  const owner = await stage.ownerOf(PATH);
  const [spare] = stage.origins.filter((origin) => origin !== owner);
  const [first, second] = stage.controls;

  const faultMs = performance.now();
  // In this order each origin owns the stream when its turn comes.
  for (const [role, member] of [
    ['origin', owner],
    ['control', first],
    ['origin', spare],
    ['control', second],
  ] as const) {
    if (role === 'origin') expect(await stage.ownerOf(PATH)).toBe(member);
    expect(await member.stop(60_000)).toEqual({ code: 0, signal: null });
    await stage.add(role, member.variables);
    await expectWhole(publisher, viewers);
  }
  recordTime('rolling restart', longestPauseMs(viewers, faultMs), 500);
  await stage.expectNothingLeft();
});

test('a drained edge leaves routing, asks capable clients to move, closes the rest one by one, and exits 0', async () => {
  const stage = await startStage({ edges: 2 });
  const [edge, other] = stage.edges;
  await stage.publish(stage.origins[0]);
  const capable = await playNumbered(edge.url(PATH), CAN_RECONNECT);
  const plain = await stage.watch([edge, edge, edge]);
  const stillConnected = [];
  for (const viewer of plain)
    viewer.socket.on('end', () => stillConnected.push(plain.filter((one) => one.isConnected()).length));

  expect((await stage.api.request('POST', `/v1/nodes/${edge.id}/drain`)).status).toBe(202);
  expect((await edge.ops('/readyz')).status).toBe(503);
  expect((await edge.ops('/healthz')).status).toBe(200);
  expect(await waitFor('the request', () => reconnectRequestOf(capable))).toMatchObject({ tcUrl: other.url('live') });
  await expect(publishNumbered(edge.url('live/late'))).rejects.toThrow('draining');
  // A supervisor's signal on top of the operator's request changes nothing.
  edge.signal('SIGTERM');

  expect(await edge.exited).toEqual({ code: 0, signal: null });
  expect(plain.map(reconnectRequestOf)).toEqual([undefined, undefined, undefined]);
  expect(plain.map((viewer) => viewer.error())).toEqual(Array(3).fill('this node is shutting down; connect again'));
  expect(stillConnected).toEqual([2, 1, 0]);
  expect((await stage.api.get('/v1/nodes?role=edge')).items.map(({ id }) => id)).toEqual([other.id]);
  await stage.expectNothingLeft();
});

test('the only origin carries a push until its deadline, and the push goes on when another starts', async () => {
  const stage = await startStage({ edges: [{ REGION: 'in' }, {}], variables: { DRAIN_MS: 1000 } });
  const publisher = await stage.publish(stage.edges[0]);
  const viewers = await stage.watch(stage.edges);
  expect(await stage.origins[0].stop()).toEqual({ code: 0, signal: null });
  await stage.add('origin');
  await expectWhole(publisher, viewers);
  await stage.expectNothingLeft();
});
