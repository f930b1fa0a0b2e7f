/** Both builds are given the same work, and are then asked the same questions. */
import { beforeAll, expect, test, vi } from 'vitest';
import { currentBuild, releasedBuild } from '../kit/builds.ts';
import { startCluster } from '../kit/cluster.ts';
import { playFlv } from '../kit/flv-viewer.ts';
import { startServe } from '../kit/headwater.ts';
import { GOP, playNumbered, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { expectAllKept } from './facts.fixture.ts';
import { newestSegment } from './hls.fixture.ts';
import { newDemands, offersOf } from './openapi.fixture.ts';

const PATH = 'live/show';
/** Their values depend on which requests happened to be early, and had to be made again. */
const VARYING_LABELS = ['status', 'outcome'];
const released = await releasedBuild();

/** A label shows only on a sample, and an optional field only with a value, so this uses every feature. */
async function putToWork(api, ingest, edge) {
  await api.put('/v1/apps/live', { recording: { enabled: true } });
  await api.put('/v1/apps/paid', { playAuth: 'token' });
  await api.post('/v1/keys', { path: PATH });
  await publishNumbered(ingest.url(PATH));
  await api.post('/v1/restreams', { path: PATH, url: ingest.url('copies/pushed') });
  await api.post('/v1/sources', { path: 'copies/pulled', url: edge.url(PATH) });
  await expect(playNumbered(edge.url('paid/show'))).rejects.toThrow();
  await Promise.all(['flv', 'ws-flv'].map((transport) => playFlv(edge.httpUrl(`${PATH}.flv`), transport)));
  await newestSegment(edge, PATH);
  await (await playNumbered(edge.url(PATH))).waitForFrame(2 * GOP);
  for (const list of ['/v1/restreams', '/v1/sources']) {
    await waitFor(`${list} to be live`, async () => (await api.get(list)).items[0].state === 'live');
  }
}

async function startEveryRole({ command }) {
  // With viewers on both edges of a region, one of the two pulls from the other.
  const edges = [{ REGION: 'in' }, {}, {}];
  const [cluster, serve] = await Promise.all([startCluster({ edges, command }), startServe({}, command)]);
  const [ingest, edge, neighbour] = cluster.edges;
  await Promise.all([putToWork(cluster.api, ingest, edge), putToWork(serve.api, serve, serve)]);
  await (await playNumbered(neighbour.url(PATH))).waitForFrame();
  return { serve: [serve], control: cluster.controls, origin: cluster.origins, edge: cluster.edges };
}

let before;
let now;
beforeAll(async () => {
  [before, now] = await Promise.all([startEveryRole(released), startEveryRole(currentBuild)]);
});

/** Some figures arrive with a heartbeat, so today's build is given time to show them. */
async function expectAllKeptSoon(read) {
  const facts = await read(before);
  await vi.waitFor(async () => expectAllKept(facts, await read(now)), { timeout: 10_000, interval: 200 });
}

/** Each metric's type, and its samples' labels. Node's own metrics have label values that differ from run to run. */
async function metricsOf(member) {
  const lines = (await (await member.ops('/metrics')).text()).split('\n');
  const samples = lines.filter((line) => /^\w/.test(line)).map((line) => /^(\w+)(?:\{(.*)\})? /.exec(line));
  const labels = samples.flatMap(([, metric, labels = '']) =>
    [...labels.matchAll(/(\w+)=".*?"/g)].map(([pair, label]) => {
      const isValueSteady = metric.startsWith('headwater_') && !VARYING_LABELS.includes(label);
      return `${metric}{${isValueSteady ? pair : label}}`;
    }),
  );
  return [...lines.filter((line) => line.startsWith('# TYPE')), ...labels];
}

/** The fields of a JSON value at any depth, with their types. */
function fieldsOf(place, value) {
  if (value === null) return [place];
  if (Array.isArray(value)) return [place, ...value.flatMap((item) => fieldsOf(`${place}[]`, item))];
  if (typeof value !== 'object') return [place, `${place} is a ${typeof value}`];
  return [place, ...Object.entries(value).flatMap(([name, field]) => fieldsOf(`${place}.${name}`, field))];
}

test.each(['control', 'serve'])('%s describes every released route, parameter and field', async (role) => {
  const [old, current] = await Promise.all([before, now].map((roles) => roles[role][0].api.get('/openapi.json')));
  expectAllKept(offersOf(old), offersOf(current));
  expect(newDemands(old, current)).toEqual([]);
});

test.each(['control', 'serve'])('%s answers with every field that the release does', async (role) => {
  const { paths } = await before[role][0].api.get('/openapi.json');
  // The others name an id, which differs between the two, or never end.
  const routes = Object.keys(paths)
    .filter((route) => route.startsWith('/v1/') && paths[route].get && !/\{id\}|events/.test(route))
    .map((route) =>
      route
        .replace('{path}', PATH)
        .replace('{app}', 'live')
        .replace(/route$/, `route?path=${PATH}`),
    );
  await expectAllKeptSoon(async (roles) => {
    const answers = routes.map(async (route) => fieldsOf(route, await roles[role][0].api.get(route)));
    return (await Promise.all(answers)).flat();
  });
});

test.each(['control', 'origin', 'edge', 'serve'])('%s has every released metric and label', async (role) => {
  await expectAllKeptSoon(async (roles) => (await Promise.all(roles[role].map(metricsOf))).flat());
});
