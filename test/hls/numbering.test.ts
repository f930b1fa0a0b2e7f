/** A path's HLS runs on from one publish to the next. The slower cases are in numbering.field.ts. */
import { beforeAll, expect, test } from 'vitest';
import { startCluster } from '../kit/cluster.ts';
import { leave, publishAs, SHORT_SEGMENTS, watchOn } from './numbering.fixture.ts';

let cluster;
beforeAll(async () => {
  cluster = await startCluster({ edges: 2, variables: SHORT_SEGMENTS });
  await cluster.api.put('/v1/apps/replace', { takeover: 'replace' });
  await cluster.api.put('/v1/apps/standby', { takeover: 'standby' });
});

const nodeCalled = (name) => ({ origin: cluster.origins[0], edge: cluster.edges[0], other: cluster.edges[1] })[name];
const MOVES = [
  ['origin', 'origin'],
  ['origin', 'edge'],
  ['edge', 'other'],
];

test.concurrent.each(MOVES)('an encoder leaves the %s and returns at the %s', async (from, to) => {
  const path = `live/${from}-${to}`;
  const publisher = await publishAs('first', nodeCalled(from), path);
  const viewers = await watchOn(cluster.edges, path);
  expect(viewers.first.mediaSequence).toBeLessThan(2 ** 31);
  expect(viewers.first.seconds).toBeLessThan(publisher.sent() / 30);
  await leave(publisher);
  await publishAs('second', nodeCalled(to), path);
  await viewers.expectRunThrough('first', 'second');
});

test.concurrent('an encoder at an edge replaces one at the origin', async () => {
  await publishAs('first', cluster.origins[0], 'replace/show');
  const viewers = await watchOn(cluster.edges, 'replace/show');
  await publishAs('second', cluster.edges[0], 'replace/show');
  await viewers.expectRunThrough('first', 'second');
});

test.concurrent('a standby takes over', async () => {
  const primary = await publishAs('first', cluster.edges[0], 'standby/show');
  await publishAs('second', cluster.origins[0], 'standby/show');
  const viewers = await watchOn(cluster.edges, 'standby/show');
  primary.sayGoodbye();
  await viewers.expectRunThrough('first', 'second');
});
