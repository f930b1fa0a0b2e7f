/** Encoders that are too fast, that stop at a bad moment, or that drop, together with links, recording and restreams. */
import { expect, test } from 'vitest';
import { expectWhole, PATH, startStage } from '../faults/stage.ts';
import { startCluster } from '../kit/cluster.ts';
import { FPS, findNumbered, publishNumbered } from '../kit/numbered.ts';
import { freePort } from '../kit/ports.ts';
import { startProxy } from '../kit/proxy.ts';
import { waitFor } from '../kit/wait.ts';
import { areFinished, waitForRecordings } from '../recording/files.fixture.ts';
import { OUTPUTS, recordedFiles } from './outputs.fixture.ts';

const RECORDED = { recording: { enabled: true } };
const range = (count) => Array.from({ length: count }, (_, number) => number);

function picturesIn(pieces) {
  const pictures = pieces.flatMap(findNumbered).filter(({ kind }) => kind === 'video');
  return [...new Set(pictures.map(({ number }) => number))].sort((a, b) => a - b);
}

/** An origin whose links pass through a proxy. */
async function behindProxy() {
  const port = await freePort();
  const proxy = await startProxy(port, { host: '127.0.0.2', port });
  return { proxy, variables: { RTMP_PORT: port, ADVERTISE_HOST: '127.0.0.2', REGION: 'in' } };
}

test('an encoder far faster than real time is slowed, and recorded whole through an edge and a small buffer', async () => {
  // The clip is many times the window and the recorder's buffer, so nothing but waiting can keep it whole.
  const variables = { LINK_WINDOW_BYTES: 8 * 2 ** 20, RECORDING_BUFFER_BYTES: 2 ** 20 };
  const cluster = await startCluster({ variables });
  await cluster.api.put('/v1/apps/live', RECORDED);
  const count = 240 * FPS;
  const encoder = await publishNumbered(cluster.edges[0].url(PATH), { frameBytes: 10_000, unpaced: count });
  await waitFor('the clip to be sent', () => encoder.sent() === count, 60_000);
  encoder.sayGoodbye();

  expect(await waitForRecordings(cluster.api, PATH, 'the end', areFinished)).toHaveLength(1);
  expect(picturesIn(recordedFiles(cluster.origins, PATH))).toEqual(range(count));
  for (const node of cluster.nodes()) expect(await node.metric('headwater_gaps_total')).toBe(0);
});

test('a recording of 30 Mbit/s has no hole after its origin is killed with a full window to replay', async () => {
  const cluster = await startCluster({ origins: 2 });
  await cluster.api.put('/v1/apps/live', RECORDED);
  const encoder = await publishNumbered(cluster.edges[0].url(PATH), { frameBytes: 125_000 });
  await waitFor('the window to fill', () => encoder.sent() > 10 * FPS);
  await (await cluster.ownerOf(PATH)).kill();
  await waitForRecordings(cluster.api, PATH, "the heir's file", () => true);
  encoder.sayGoodbye();

  await waitForRecordings(cluster.api, PATH, 'the end', areFinished);
  expect(picturesIn(recordedFiles(cluster.origins, PATH))).toEqual(range(encoder.sent()));
  expect((await cluster.api.get('/v1/recordings')).failures).toEqual([]);
});

test.each([
  ['says goodbye', 'sayGoodbye'],
  ['drops', 'close'],
])('a publish keeps its tail if its encoder %s while its origin is out of reach', async (_, leave) => {
  const { proxy, variables } = await behindProxy();
  const stage = await startStage({ origins: [variables, {}], edges: [{ REGION: 'in' }, {}] });
  await stage.api.put('/v1/apps/live', RECORDED);
  const encoder = await stage.publish(stage.edges[0]);
  const [near, far] = await stage.watch(stage.edges);
  proxy.cut();
  await near.waitForFrame(encoder.sent() + FPS / 2);
  encoder[leave]();

  await far.waitForFrame(encoder.sent() - 1);
  expect(far.flaws()).toEqual([]);
  await waitFor('the recordings to hold every picture', () => {
    const recorded = picturesIn(recordedFiles(stage.origins, PATH));
    expect(range(encoder.sent()).filter((number) => !recorded.includes(number))).toEqual([]);
    return true;
  });
  await stage.origins[0].kill();
  await stage.expectNothingLeft();
});

test('viewers and a restream wait longer for an encoder that dropped than for one that said goodbye', async () => {
  const stage = await startStage({
    edges: [{ REGION: 'in' }, {}],
    variables: { GRACE_MS: 500, DROP_GRACE_MS: 60_000 },
  });
  const [ingest, edge] = stage.edges;
  const restreamed = await OUTPUTS.restream({ cluster: stage, path: 'live/drops' });
  const [polite, dropping] = await Promise.all(
    ['live/ends', 'live/drops'].map((path) => stage.publish(ingest, 'main', path)),
  );
  const [ended, waiting] = await Promise.all(
    ['live/ends', 'live/drops'].map((path) => stage.watch(stage.nodes(), path)),
  );
  await waitFor('the restream', () => restreamed().length > 0);

  dropping.close();
  await waitFor('the release', async () => (await stage.api.request('GET', '/v1/streams/live/drops')).status === 404);
  polite.sayGoodbye();
  await waitFor('the viewers of the polite one to be ended', () => ended.every((viewer) => !viewer.isConnected()));
  await expectWhole(await stage.publish(edge, 'back', 'live/drops'), waiting, 'back');
  await waitFor('the restream to go on', () => findNumbered(restreamed()[0]).some(({ label }) => label === 'back'));
  expect(restreamed()).toHaveLength(1);
});
