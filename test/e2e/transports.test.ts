import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { makeCertificates } from '../kit/certificates.ts';
import { type Cluster, startCluster } from '../kit/cluster.ts';
import { frameHashes, makeClip, playWithFfmpeg, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { startMember } from '../kit/headwater.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { freePort } from '../kit/ports.ts';
import { startProcess } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';

let cluster: Cluster;
let clip: string;
beforeAll(async () => {
  clip = await makeClip({ seconds: 2 });
  const { caFile, certFile, keyFile } = await makeCertificates();
  const variables = {
    TLS_CERT_FILE: certFile,
    TLS_KEY_FILE: keyFile,
    TLS_CA_FILE: caFile,
    LINK_TLS: 'true',
    RTMPT: 'true',
    RTMPE: 'true',
    GRACE_MS: 300,
  };
  cluster = await startCluster({
    origins: [{ RTMPS_PORT: await freePort() }],
    edges: [{ RTMPS_PORT: await freePort(), LINK_PORT: await freePort() }],
    variables,
  });
});

const secureUrl = (node, scheme, path) => `${scheme}://127.0.0.1:${node.variables.RTMPS_PORT}/${path}`;
const sessionsOf = async (path) => (await cluster.api.get(`/v1/sessions?path=${path}`)).items;

test('ffmpeg publishes over RTMPS, and plays with rtmpdump over RTMPS and both tunnels, through a TLS link', async () => {
  const [[origin], [edge]] = [cluster.origins, cluster.edges];
  const urls = [
    secureUrl(edge, 'rtmps', 'live/tls'),
    secureUrl(edge, 'rtmpts', 'live/tls'),
    `rtmpt://127.0.0.1:${edge.httpPort}/live/tls`,
  ];
  const players = urls.map((url, index) => {
    const file = join(temporaryFolder(), 'played.flv');
    return {
      file,
      process: index === 0 ? startProcess('rtmpdump', ['-q', '-v', '-r', url, '-o', file]) : playWithFfmpeg(url, file),
    };
  });
  await waitFor('the viewers', async () => (await sessionsOf('live/tls')).length === 3);
  expect((await sessionsOf('live/tls')).map(({ protocol }) => protocol).sort()).toEqual(['rtmps', 'rtmpt', 'rtmpts']);

  expect((await publishWithFfmpeg(clip, secureUrl(origin, 'rtmps', 'live/tls')).exited).code).toBe(0);
  for (const { file, process } of players) {
    await process.exited;
    expect(await frameHashes(file)).toEqual(await frameHashes(clip));
  }
  expect(origin.output()).toMatch(/"protocol":"rtmps".*incoming pull started/);
});

test('an edge pushes over TLS, and one that does not trust the certificate says so', async () => {
  const publisher = await publishNumbered(cluster.edges[0].url('live/pushed'));
  const viewer = await playNumbered(cluster.origins[0].url('live/pushed'));
  await viewer.waitForFrame(publisher.sent() + 10);
  expect(viewer.flaws()).toEqual([]);

  const stranger = await cluster.add('edge', { TLS_CA_FILE: undefined, LINK_PORT: 0, REGION: 'strange' });
  await expect(publishNumbered(stranger.url('live/stranger'))).rejects.toThrow(
    /no origin can take the publish.*certificate/,
  );
  await playNumbered(stranger.url('live/pushed'));
  await waitFor('a warning', () => /"warn".*pull failed: .*certificate/.test(stranger.output()));
});

test("ffmpeg passes Adobe authentication with a key's id and the key, for that key's path alone", async () => {
  await cluster.api.put('/v1/apps/login', { publishAuth: 'password' });
  const { id, key } = await cluster.api.post('/v1/keys', { path: 'login/show' });
  const publish = (credentials, path) =>
    publishWithFfmpeg(clip, cluster.edges[0].url(path).replace('//', `//${credentials}`), { loop: true });

  for (const [credentials, path] of [
    ['', 'login/show'],
    [`${id}:wrong@`, 'login/show'],
    [`${id}:${key}@`, 'login/other'],
  ]) {
    expect((await publish(credentials, path).exited).code).toBe(1);
  }
  const publisher = publish(`${id}:${key}@`, 'login/show');
  await cluster.ownerOf('login/show');
  // A player is not asked to log in.
  await playNumbered(cluster.edges[0].url('login/show'));
  await cluster.api.delete(`/v1/keys/${id}`);
  await publisher.exited;
  await waitFor('the reason in the log', () => cluster.logs().includes('the publish key has been revoked'));
  expect(cluster.logs()).not.toMatch(new RegExp(`${key}|response=`));
});

test('tunnels are refused with workers', async () => {
  const edge = await startMember('edge', { NATS_URL: cluster.nats.url, RTMPT: 'true', WORKERS: 2, LOG_LEVEL: 'error' });
  expect((await edge.exited).code).toBe(1);
  expect(edge.output()).toMatch(/^headwater: rtmpt cannot be used with workers.*\n$/);
});
