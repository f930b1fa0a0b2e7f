import { createServer } from 'node:net';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { makeCertificates } from '../kit/certificates.ts';
import { defer } from '../kit/cleanup.ts';
import { type Cluster, startCluster } from '../kit/cluster.ts';
import { frameHashes, makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { startServe } from '../kit/headwater.ts';
import { listen } from '../kit/listen.ts';
import { startNginx, type TestNginx } from '../kit/nginx.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { freePort } from '../kit/ports.ts';
import { startProcess } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';

let cluster: Cluster;
let nginx: TestNginx;
beforeAll(async () => {
  [cluster, nginx] = await Promise.all([
    startCluster({ origins: 2, controls: 2, variables: { LINGER_MS: 300 } }),
    startNginx({ applications: 'application live { live on; } application told { live on; publish_notify on; }' }),
  ]);
});

async function add(collection, body, api = cluster.api) {
  const added = await api.post(`/v1/${collection}`, body);
  const address = `/v1/${collection}/${added.id}`;
  defer(() => api.request('DELETE', address));
  const until = (description, condition) =>
    waitFor(description, () => api.get(address).then((relay) => condition(relay) && relay), 30_000);
  return { address, until, untilState: (state) => until(`the state ${state}`, (relay) => relay.state === state) };
}

const playsAtNginx = (name) => nginx.output().match(new RegExp(`play: name='${name}'`, 'g'))?.length ?? 0;

test('a restream arrives intact at nginx-rtmp, beside targets that are dead or never answer', async () => {
  const mutePort = await listen(createServer());
  const clip = await makeClip({ seconds: 3 });
  const file = join(temporaryFolder(), 'played.flv');
  const player = startProcess('rtmpdump', ['-q', '-v', '-r', `${nginx.url}/told/intact`, '-o', file]);
  await waitFor('the player', () => playsAtNginx('intact'));
  const dead = await add('restreams', {
    path: 'live/out',
    url: `rtmp://ann:url-password@127.0.0.1:${await freePort()}/app/target-key?psk=query-key`,
  });
  await add('restreams', { path: 'live/out', url: `rtmp://127.0.0.1:${mutePort}/app/mute` });
  await add('restreams', { path: 'live/out', url: `${nginx.url}/told/intact` });

  const publisher = publishWithFfmpeg(clip, cluster.edges[0].url('live/out'));
  const failed = await dead.until('a retry', ({ failures, state }) => failures >= 2 && state === 'failed');
  expect(failed).toMatchObject({ lastError: expect.stringMatching(/refused/i), retryAt: expect.any(String) });
  expect((await publisher.exited).code).toBe(0);
  await player.exited;
  expect(await frameHashes(file)).toEqual(await frameHashes(clip));
  expect((await cluster.api.request('GET', '/v1/restreams')).text + cluster.logs()).not.toMatch(
    /url-password|target-key|query-key/,
  );
});

test('a restream is added and removed while live, over RTMPS too', async () => {
  const { caFile, certFile, keyFile } = await makeCertificates();
  const RTMPS_PORT = await freePort();
  const target = await startServe({ RTMPS_PORT, TLS_CERT_FILE: certFile, TLS_KEY_FILE: keyFile });
  const body = { path: 'live/secure', url: `rtmps://localhost:${RTMPS_PORT}/live/copy` };
  await publishNumbered(cluster.origins[0].url('live/secure'));
  expect((await (await add('restreams', body)).untilState('failed')).lastError).toContain('certificate');

  process.env.NODE_EXTRA_CA_CERTS = caFile;
  const trusting = await startServe().finally(() => delete process.env.NODE_EXTRA_CA_CERTS);
  await publishNumbered(trusting.url('live/secure'));
  const restream = await add('restreams', body, trusting.api);
  await (await playNumbered(target.url('live/copy'))).waitForFrame();
  await trusting.api.delete(restream.address);
  await waitFor('the target to lose the stream', async () => (await target.api.get('/v1/streams')).items.length === 0);
});

test('an on-demand source is pulled from nginx-rtmp only while someone watches', async () => {
  await publishNumbered(`${nginx.url}/live/lazy`);
  const source = await add('sources', { path: 'live/lazy', url: `${nginx.url}/live/lazy`, onDemand: true });
  expect(
    (await cluster.api.request('POST', '/v1/sources', { body: { path: 'live/lazy', url: `${nginx.url}/a/b` } })).status,
  ).toBe(409);
  for (const round of [1, 2]) {
    await source.untilState('idle');
    expect(playsAtNginx('lazy')).toBe(round - 1);
    const viewer = await playNumbered(cluster.edges[0].url('live/lazy'));
    await viewer.waitForFrame();
    await source.untilState('live');
    viewer.close();
  }
});

test('a source runs on exactly one origin, and it and its restream move when that one dies', async () => {
  const publisher = await publishNumbered(`${nginx.url}/live/camera`);
  const source = await add('sources', { path: 'live/in', url: `${nginx.url}/live/camera` });
  const restream = await add('restreams', { path: 'live/in', url: `${nginx.url}/live/again` });
  const [atEdge, atNginx] = [
    await playNumbered(cluster.edges[0].url('live/in')),
    await playNumbered(`${nginx.url}/live/again`),
  ];
  for (const viewer of [atEdge, atNginx]) await viewer.waitForFrame(publisher.sent());
  expect(playsAtNginx('camera')).toBe(1);

  const owner = await cluster.ownerOf('live/in');
  await owner.kill();
  const heir = cluster.origins.find((origin) => origin !== owner);
  for (const relay of [source, restream]) {
    await relay.until('the move', ({ state, node }) => state === 'live' && node === heir.id);
  }
  for (const viewer of [atEdge, atNginx]) await viewer.waitForFrame(publisher.sent());
  expect(playsAtNginx('camera')).toBe(2);
});
