import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { makeCertificates } from '../kit/certificates.ts';
import { makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { ROOT } from '../kit/repository.ts';
import { waitFor } from '../kit/wait.ts';
import { makeSecrets, named, render } from './kustomize.fixture.ts';
import { Rehearsal } from './rehearsal/cluster.ts';

const CLEAN = { code: 0, signal: null };

let dev;
let production;
beforeAll(async () => {
  [dev, production] = await Promise.all([render('dev'), render('production')]);
});

async function rehearse(objects, moreSecrets = {}) {
  return new Rehearsal(objects, { headwater: await makeSecrets(), ...moreSecrets }).start();
}

const rtmpUrl = (cluster, service, path) => `rtmp://${cluster.endpoint(service, 'rtmp')}/${path}`;
const makeKey = async ({ api }, path) => (await waitFor('a key', () => api.post('/v1/keys', { path }))).key;
const keyPaths = async ({ api }) =>
  (await waitFor('the keys', () => api.get('/v1/keys'))).items.map((k) => k.path).sort();

/** Publishes through a Service with a new key, and plays through the edges' Service with a new token. */
async function goLive(cluster, path, service = 'headwater-edge') {
  const key = await makeKey(cluster, path);
  const { token } = await waitFor('a token', () => cluster.api.post('/v1/tokens', { path, expiresIn: 600 }));
  const publisher = await waitFor('a publish', () => publishNumbered(rtmpUrl(cluster, service, `${path}?key=${key}`)));
  const play = () => playNumbered(rtmpUrl(cluster, 'headwater-edge', `${path}?token=${token}`));
  const viewers = [await play(), await play()];
  async function expectWhole() {
    const number = publisher.sent() + 5;
    for (const viewer of viewers) {
      await viewer.waitForFrame(number);
      expect(viewer.flaws()).toEqual([]);
    }
  }
  await expectWhole();
  return { viewers, token, expectWhole };
}

/** Waits for a single master with so many replicas in sync. Even a slow start can bring a failover, and two masters for a while. */
function redisMaster(cluster, replicas) {
  async function soleMaster() {
    const masters = [];
    for (const pod of cluster.podsOf('redis')) {
      const { stdout } = await pod.exec('redis-cli', '-h', pod.address, 'info', 'replication');
      if (stdout.includes('role:master')) masters.push({ pod, online: stdout.split('state=online').length - 1 });
    }
    return masters.length === 1 && masters[0].online >= replicas && masters[0].pod;
  }
  return waitFor('one Redis master', soleMaster, 60_000);
}

const sentinelsAgree = (cluster) =>
  waitFor(
    'every Sentinel to know both replicas and both peers',
    async () => {
      const ask = (pod) => pod.exec('redis-cli', '-h', pod.address, '-p', '26379', 'info', 'sentinel');
      const answers = await Promise.all(cluster.podsOf('redis').map(ask));
      return answers.every(({ stdout }) => /status=ok.*slaves=2,sentinels=3/.test(stdout));
    },
    30_000,
  );

const [BACK_UP, UPLOAD] = readFileSync(join(ROOT, 'docs/redis-backup.md'), 'utf8').match(/(?<=-- sh -c ').*(?=')/g);

async function backUp(cluster) {
  const file = join(temporaryFolder(), 'backup.rdb');
  expect(await cluster.podsOf('redis')[0].exec('sh', '-c', `(${BACK_UP}) > ${file}`)).toMatchObject({ code: 0 });
  return file;
}

async function restore(cluster, file) {
  const pods = cluster.podsOf('redis');
  for (const pod of pods) expect(await pod.exec('sh', '-c', `(${UPLOAD}) < ${file}`)).toMatchObject({ code: 0 });
  await Promise.all(pods.map((pod) => pod.delete()));
  await Promise.all(pods.map((pod) => cluster.replace(pod)));
}

// These mostly wait for the declared hooks and time-outs.
describe.concurrent('run as local processes', { timeout: 240_000 }, () => {
  test('production carries a stream through a rolling update of everything behind the edges, then of the edges', async () => {
    const cluster = await rehearse(production);
    const show = await goLive(cluster, 'live/show');
    await goLive(cluster, 'live/direct', 'headwater-ingest');
    await expect(publishNumbered(rtmpUrl(cluster, 'headwater-edge', 'live/other'))).rejects.toThrow(/key/);
    await expect(playNumbered(rtmpUrl(cluster, 'headwater-edge', 'live/show'))).rejects.toThrow(/token/);
    expect((await cluster.api.get('/v1/route?path=live/show&intent=play')).urls.rtmp).toBe(
      'rtmp://live.example.com/live/show',
    );
    await sentinelsAgree(cluster);
    await redisMaster(cluster, 2);
    for (const { address } of cluster.podsOf('nats')) {
      const routes = async () => (await (await fetch(`http://${address}:8222/routez`)).json()).num_routes;
      await waitFor('routes to both other NATS servers', async () => (await routes()) >= 2);
    }

    const oldRedis = cluster.podsOf('redis');
    const [origins, controls, ...servers] = await Promise.all(
      ['origin', 'control', 'nats', 'redis'].map((name) => cluster.roll(`headwater-${name}`)),
    );
    expect([...origins, ...controls]).toEqual(Array(4).fill(CLEAN));
    expect(servers.flat().map(({ signal }) => signal)).toEqual(Array(9).fill(null));
    await show.expectWhole();
    expect(await keyPaths(cluster)).toEqual(['live/direct', 'live/show']);
    const redisLogs = [...oldRedis, ...cluster.podsOf('redis')].map((pod) => pod.output());
    expect(redisLogs.join()).toContain('user requested FAILOVER');

    expect(await cluster.roll('headwater-edge')).toEqual([CLEAN, CLEAN]);
    for (const viewer of show.viewers) expect(viewer.error()).toBe('this node is shutting down; connect again');
    await goLive(cluster, 'live/show');
  });

  test("production's Redis survives a master that returns at once with an empty volume, and takes a backup", async () => {
    const objects = production.filter(
      ({ kind, metadata }) => !/Deployment|StatefulSet/.test(kind) || !/edge|origin/.test(metadata.name),
    );
    const cluster = await rehearse(objects);
    await makeKey(cluster, 'live/show');
    await sentinelsAgree(cluster);
    const master = await redisMaster(cluster, 2);
    await master.kill();
    const successor = await cluster.replace(master, { loseVolume: true });

    expect(await redisMaster(cluster, 0)).not.toBe(successor);
    expect(await keyPaths(cluster)).toEqual(['live/show']);

    const backup = await backUp(cluster);
    await makeKey(cluster, 'live/later');
    await restore(cluster, backup);
    expect(await keyPaths(cluster)).toEqual(['live/show']);
  });

  test('dev carries a stream, stays in service without NATS and Redis, and comes through a rolling update', async () => {
    const cluster = await rehearse(dev);
    const show = await goLive(cluster, 'live/show');

    const servers = [...cluster.podsOf('nats'), ...cluster.podsOf('redis')];
    await Promise.all(servers.map((pod) => pod.delete()));
    await waitFor('control to miss Redis', () => cluster.podsOf('control')[0].output().includes('cannot use Redis'));
    for (const pod of ['control', 'origin', 'edge'].flatMap((role) => cluster.podsOf(role))) {
      for (const probe of ['livenessProbe', 'readinessProbe']) expect(await pod.passes(probe), pod.name).toBe(true);
    }
    await show.expectWhole();
    await Promise.all(servers.map((pod) => cluster.replace(pod)));

    const exits = await Promise.all(['origin', 'control', 'edge'].map((name) => cluster.roll(`headwater-${name}`)));
    expect(exits.flat()).toEqual([CLEAN, CLEAN, CLEAN]);
    expect(await keyPaths(cluster)).toEqual(['live/show']);
    await goLive(cluster, 'live/show', 'headwater-ingest');
  });

  test('production changes its cluster secret, API tokens and NATS password through the Secret', async () => {
    const cluster = await rehearse(production);
    const show = await goLive(cluster, 'live/show');
    const [old, next] = [cluster.secrets.headwater, await makeSecrets()];
    const names = ['CLUSTER_SECRET', 'API_TOKEN', 'API_READ_TOKEN'];
    const step = (first, second) =>
      cluster.patchSecret(
        Object.fromEntries(
          names.flatMap((name) => [
            [name, first[name]],
            [`SECOND_${name}`, second?.[name] ?? null],
          ]),
        ),
      );
    const statusesOf = ({ API_TOKEN, API_READ_TOKEN }) =>
      Promise.all(
        [API_TOKEN, API_READ_TOKEN].map(
          async (token) => (await cluster.api.request('GET', '/v1/nodes', { token })).status,
        ),
      );

    await step(old, next);
    expect([...(await statusesOf(old)), ...(await statusesOf(next))]).toEqual([200, 200, 200, 200]);
    await step(next, old);
    await step(next);
    expect([...(await statusesOf(old)), ...(await statusesOf(next))]).toEqual([401, 401, 200, 200]);

    const { NATS_PASSWORD } = next;
    await cluster.patchSecret({ NATS_PASSWORD, NATS_URL: `nats://headwater:${NATS_PASSWORD}@headwater-nats:4222` });
    await cluster.roll('headwater-nats');
    await goLive(cluster, 'live/next');
    await show.expectWhole();

    // These have never had the old secrets, and must work with origins and edges that began with them.
    expect(await cluster.roll('headwater-control')).toEqual([CLEAN, CLEAN]);
    await goLive(cluster, 'live/last');
    await show.expectWhole();
  });

  test("the tls component takes ffmpeg's RTMPS, and the manual's backup brings back a key", async () => {
    const { certFile, keyFile } = await makeCertificates();
    const certificate = { 'tls.crt': readFileSync(certFile, 'utf8'), 'tls.key': readFileSync(keyFile, 'utf8') };
    const cluster = await rehearse(await render('dev', { add: ['tls'] }), { 'headwater-tls': certificate });
    const key = await makeKey(cluster, 'live/show');

    const backup = await backUp(cluster);
    const [redis] = cluster.podsOf('redis');
    await redis.kill();
    await cluster.replace(redis, { loseVolume: true });
    expect(await keyPaths(cluster)).toEqual([]);
    await restore(cluster, backup);
    expect(await keyPaths(cluster)).toEqual(['live/show']);

    const viewer = await playNumbered(rtmpUrl(cluster, 'headwater-edge', 'live/show'));
    const url = `rtmps://${cluster.endpoint('headwater-edge', 'rtmps')}/live/show?key=${key}`;
    const clip = await makeClip({ seconds: 3 });
    await waitFor('the publish', async () => (await publishWithFfmpeg(clip, url).exited).code === 0, 30_000);
    await waitFor('every picture', () => viewer.pictures().length >= 90);
  });
});

describe('the rehearsal fails', () => {
  test.each([
    ['a renamed variable', '"HEADWATER_NATS_URL"', '"HEADWATER_NATS_URI"', 'unknown setting HEADWATER_NATS_URI'],
    ['a renamed probe path', '/healthz', '/health', 'does not serve /health'],
    ['a renamed port', '"name":"ops"', '"name":"admin"', 'no container port is named ops'],
    ['a renamed Service', '@headwater-nats:', '@headwater-bus:', 'does not know headwater-bus'],
    ['service links', '"enableServiceLinks":false', '"enableServiceLinks":true', /unknown setting HEADWATER_\w+_HOST/],
  ])('on %s', async (_, from, to, complaint) => {
    const edge = JSON.parse(JSON.stringify(named(dev, 'Deployment', 'headwater-edge')).replaceAll(from, to));
    const rest = dev.filter(({ kind }) => !/Deployment|StatefulSet/.test(kind));
    await expect(rehearse([...rest, edge])).rejects.toThrow(complaint);
  });
});
