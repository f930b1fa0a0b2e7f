import { once } from 'node:events';
import { copyFileSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { expect, test } from 'vitest';
import { releasedBuild } from '../kit/builds.ts';
import { makeCertificates } from '../kit/certificates.ts';
import { defer } from '../kit/cleanup.ts';
import { startCluster } from '../kit/cluster.ts';
import { COMMAND, startMember, startServe } from '../kit/headwater.ts';
import { publishNumbered } from '../kit/numbered.ts';
import { freePort } from '../kit/ports.ts';
import { waitFor } from '../kit/wait.ts';
import { httpsVariables, openHttp2 } from './client.fixture.ts';

async function start(variables = {}) {
  const files = await makeCertificates();
  const node = await startServe({ ...(await httpsVariables(files)), ...variables });
  return { files, node, open: (options) => openHttp2(node.variables.HTTPS_PORT, files, options) };
}

test('a viewer that stalls is cut off, and another on its connection loses nothing', async () => {
  const { node, open } = await start({ LIMITS_VIEWER_STALL_MS: 2000 });
  const client = await open();
  const [stalled, healthy] = [await client.playFlv('/live/show.flv'), await client.playFlv('/live/show.flv')];
  stalled.stream.pause();
  await publishNumbered(node.url('live/show'), { frameBytes: 10_000 });
  await waitFor('the cut', () => /took no bytes/.test(node.output()), 20_000);
  stalled.stream.resume();
  expect(await stalled.ended()).toBe('cut off');
  await healthy.waitForPictures(healthy.numbers().length + 30);
  expect(healthy.numbers()).toEqual(healthy.numbers().map((_, index) => index));
});

test('a slow viewer is shed pictures, and resumes at a keyframe', async () => {
  const { node, open } = await start();
  const viewer = await (await open()).playFlv('/live/show.flv');
  const publisher = await publishNumbered(node.url('live/show'), { frameBytes: 30_000 });
  await viewer.waitForPictures(30);
  viewer.stream.pause();
  await waitFor('12 s of pictures', () => publisher.sent() > 390, 30_000);
  viewer.stream.resume();
  await waitFor('the viewer to be live', () => viewer.numbers().at(-1) > publisher.sent() - 30, 20_000);
  const afterGaps = viewer.numbers().filter((number, index, all) => index > 0 && number !== all[index - 1] + 1);
  expect(new Set(afterGaps.map((number) => number % 30))).toEqual(new Set([0]));
});

test('connections, and further FLV viewers on one, count against the limit until they leave', async () => {
  const { open } = await start({ LIMITS_CONNECTIONS: 2 });
  const client = await open();
  await client.playFlv('/live/a.flv');
  const second = await client.playFlv('/live/a.flv');
  await expect(client.playFlv('/live/a.flv')).rejects.toThrow(/503.*limits.connections/);
  await expect(open()).rejects.toThrow();
  second.stream.close();
  await waitFor('room', open);
});

test('a renewed certificate is used by new connections, and a drain sends GOAWAY before it cuts viewers off', async () => {
  const { node, files, open } = await start({ DRAIN_MS: 3000 });
  const client = await open();
  const viewer = await client.playFlv('/live/show.flv');
  await publishNumbered(node.url('live/show'));
  const renewed = await makeCertificates();
  for (const name of ['certFile', 'keyFile']) copyFileSync(renewed[name], files[name]);
  await waitFor('the new certificate', () => open({ ca: readFileSync(renewed.caFile) }), 20_000);

  process.kill(node.pid, 'SIGTERM');
  await waitFor('GOAWAY', () => client.goAways.length > 0);
  await viewer.waitForPictures(viewer.numbers().length + 5);
  expect(await viewer.ended()).toBe('cut off');
  expect((await node.exited).code).toBe(0);
});

test('RTMPS completes its handshake behind a PROXY header too', async () => {
  const RTMPS_PORT = await freePort();
  const { files } = await start({ RTMPS_PORT, PROXY_PROTOCOL: 'true', TRUSTED_PROXIES: '127.0.0.1' });
  const socket = connect(RTMPS_PORT, '127.0.0.1');
  defer(() => socket.destroy());
  socket.write('PROXY TCP4 203.0.113.9 127.0.0.1 50000 443\r\n');
  const secure = connectTls({ socket, ca: readFileSync(files.caFile), servername: 'localhost' });
  secure.write(Buffer.concat([Buffer.of(3), Buffer.alloc(1536)]));
  expect((await once(secure, 'data'))[0][0]).toBe(3);
});

test('httpsPort without a certificate stops the start', async () => {
  const node = await startMember('serve', { HTTPS_PORT: await freePort() });
  expect((await node.exited).code).toBe(1);
  expect(node.output()).toContain('tls.certFile is not set');
});

test('control of the last release routes to an edge that has HTTPS', async () => {
  const { command } = await releasedBuild();
  const cluster = await startCluster({ origins: 0, edges: 0, command });
  const edge = await cluster.add('edge', await httpsVariables(await makeCertificates()), COMMAND);
  const { urls } = await waitFor('a route', () => cluster.api.get('/v1/route?path=live/a'));
  expect(urls.hls).toBe(edge.httpUrl('live/a.m3u8'));
});
