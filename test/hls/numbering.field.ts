/** A path's HLS runs on from one publish to the next, through failures too. */
import { expect, test } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import { startCluster } from '../kit/cluster.ts';
import { startServe } from '../kit/headwater.ts';
import { waitFor } from '../kit/wait.ts';
import { enter } from './client.fixture.ts';
import { leave, publishAs, SHORT_SEGMENTS, segmentsAt, watchOn } from './numbering.fixture.ts';

const PATH = 'live/show';
const variables = { ...SHORT_SEGMENTS, HLS_WINDOW_MS: 60_000, HLS_IDLE_MS: 60_000 };

test('an origin dies under its encoder, which returns at another', async () => {
  const { origins, edges } = await startCluster({ origins: 2, edges: 2, variables });
  await publishAs('first', origins[0], PATH);
  const viewers = await watchOn(edges, PATH);
  await origins[0].kill();
  await waitFor('the path to be free', () => publishAs('second', origins[1], PATH));
  await viewers.expectRunThrough('first', 'second');
});

test("an origin's own viewer, who has missed a publish, does not set the numbers back", async () => {
  const { origins, edges } = await startCluster({ origins: 2, edges: 2, variables });
  let publisher = await publishAs('first', origins[0], PATH);
  const [viewers] = await Promise.all([watchOn(edges, PATH), watchOn([origins[0]], PATH)]);
  const labels = ['first'];
  // The first origin answers for the third publish, and is itself asked to take the fourth.
  for (const [label, origin] of Object.entries({ second: origins[1], third: origins[1], fourth: origins[0] })) {
    await leave(publisher);
    publisher = await publishAs(label, origin, PATH);
    labels.push(label);
    await viewers.expectRunThrough(...labels);
  }
});

test('edges that hang do not keep another from answering', async () => {
  const { origins, edges } = await startCluster({
    edges: [{ REGION: 'a' }, { REGION: 'b' }, { REGION: 'b' }],
    variables,
  });
  const publisher = await publishAs('first', origins[0], PATH);
  const [viewers] = await Promise.all([watchOn(edges.slice(0, 1), PATH), watchOn(edges.slice(1), PATH)]);
  for (const edge of edges.slice(1)) {
    edge.signal('SIGSTOP');
    defer(() => edge.kill());
  }
  await leave(publisher);
  await publishAs('second', origins[0], PATH);
  await viewers.expectRunThrough('first', 'second');
});

test('a source takes up where an encoder left off', async () => {
  const { origins, edges, api } = await startCluster({ edges: 2, variables });
  const [publisher] = await Promise.all([
    publishAs('first', origins[0], PATH),
    publishAs('second', origins[0], 'live/camera'),
  ]);
  const viewers = await watchOn(edges, PATH);
  await leave(publisher);
  await api.post('/v1/sources', { path: PATH, url: origins[0].url('live/camera') });
  await viewers.expectRunThrough('first', 'second');
});

test('serve runs on across a return and a takeover, and a restart does not lower its media sequence', async () => {
  const server = await startServe({ ...variables, TAKEOVER: 'replace' });
  const publisher = await publishAs('first', server, PATH);
  const viewers = await watchOn([server], PATH);
  await leave(publisher);
  await publishAs('second', server, PATH);
  await viewers.expectRunThrough('first', 'second');
  await publishAs('third', server, PATH);
  await viewers.expectRunThrough('first', 'second', 'third');
  const listedOn = async (node) => segmentsAt(await enter(node.httpUrl(`${PATH}.m3u8`)));
  const before = (await listedOn(server)).at(-1);
  await server.kill();

  const restarted = await startServe(server.variables);
  await publishAs('fourth', restarted, PATH);
  const [after] = await listedOn(restarted);
  expect(after.mediaSequence).toBeGreaterThan(before.mediaSequence);
  expect(after.discontinuitySequence).toBeGreaterThan(before.discontinuitySequence);
  expect(after.seconds).toBe(0);
});
