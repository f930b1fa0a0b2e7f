import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { beforeAll, expect, test } from 'vitest';
import { type Cluster, startCluster } from '../kit/cluster.ts';
import { makeGeoipFile } from '../kit/geoip.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';

let cluster: Cluster;
beforeAll(async () => {
  const asia = {
    REGION: 'asia',
    LIMITS_CONNECTIONS: 2,
    PUBLIC_RTMP_URL: 'rtmps://asia.example',
    PUBLIC_HTTP_URL: 'https://asia.example/',
  };
  const variables = {
    TRUSTED_PROXIES: '127.0.0.1,10.0.0.0/8',
    PROXY_PROTOCOL: 'true',
    REGION_RANGES: 'US=192.0.2.0/24,us=127.0.0.3',
    REGION_COORDINATES: 'eu=50.1/8.7,us=39.0/-77.5,Asia=1.3/103.8,africa=-26.2/28.0',
    GEOIP_FILE: makeGeoipFile({ latitude: 35.7, longitude: 139.7 }),
  };
  cluster = await startCluster({
    controls: 2,
    edges: [{ REGION: 'eu' }, { REGION: 'eu' }, { REGION: 'us' }, asia],
    variables,
  });
});

const route = async (query = '', headers = {}, replica = 0) =>
  (await cluster.controls[replica].api.request('GET', `/v1/route?path=live/show${query}`, { token: null, headers }))
    .body;

async function regionFor(localAddress, preamble, forwardedFor) {
  const socket = connect({ host: '127.0.0.1', port: cluster.controls[0].apiPort, localAddress });
  await once(socket, 'connect');
  socket.write(`${preamble}GET /v1/route?path=a/b HTTP/1.0\r\nX-Forwarded-For: ${forwardedFor}\r\n\r\n`);
  return /"region":"(\w+)"/.exec(await text(socket))?.[1];
}

test('the region is the one named, else the one of the CIDR table, else the nearest by GeoIP', async () => {
  expect((await route('&region=eu', { 'x-forwarded-for': '192.0.2.1' })).region).toBe('eu');
  expect((await route('', { 'x-forwarded-for': '192.0.2.1' })).region).toBe('us');
  expect(await route('', { 'x-forwarded-for': '203.0.113.1' })).toEqual({
    node: cluster.edges[3].id,
    region: 'asia',
    urls: {
      rtmp: 'rtmps://asia.example/live/show',
      flv: 'https://asia.example/live/show.flv',
      hls: 'https://asia.example/live/show.m3u8',
      page: 'https://asia.example/live/show.html',
    },
  });
  // It has no edge, and Frankfurt is only a little farther than Singapore.
  expect((await route('&region=africa')).region).toBe('asia');
  expect((await route('&intent=publish&region=eu')).node).toBe(cluster.origins[0].id);
});

test('a region matches whatever its letter case, and one that no node has is reported', async () => {
  const us = await route('&region=US');
  expect([us.region, us.warning]).toEqual(['us', undefined]);
  expect((await cluster.api.get('/v1/nodes?region=US')).items).toMatchObject([{ id: cluster.edges[2].id }]);
  // It has an edge, though no origin.
  expect((await route('&region=us&intent=publish')).warning).toBeUndefined();
  expect((await route('&region=Mars')).warning).toContain('no node is in the region mars');
  await waitFor('the log to say so', () => cluster.logs().includes('no node is in the region mars'));
});

test('an encoder that asks for an edge is given one', async () => {
  expect((await route('&intent=publish&role=edge&region=us')).urls.rtmp).toBe(cluster.edges[2].url('live/show'));
  expect(await route('&role=origin')).toMatchObject({ status: 400 });
});

test("a client's address is taken from trusted proxies alone", async () => {
  expect(await regionFor('127.0.0.1', '', '203.0.113.1, 192.0.2.1, 10.1.1.1')).toBe('us');
  expect(await regionFor('127.0.0.3', '', '203.0.113.1')).toBe('us');
  expect(await regionFor('127.0.0.1', 'PROXY TCP4 203.0.113.1 127.0.0.1 1 2\r\n', '192.0.2.1')).toBe('asia');
  expect(await regionFor('127.0.0.3', 'PROXY TCP4 203.0.113.1 127.0.0.1 1 2\r\n', '')).toBeUndefined();
});

test('the redirect keeps the token', async () => {
  const { status, headers } = await cluster.api.request('GET', '/play/live/show.m3u8?region=us&token=a.b-c', {
    token: null,
  });
  expect([status, headers.get('location')]).toEqual([302, cluster.edges[2].httpUrl('live/show.m3u8?token=a.b-c')]);
});

test('a burst spreads over the edges of a region, though one holds the stream', async () => {
  await publishNumbered(cluster.edges[0].url('live/show'));
  const routes = await Promise.all(Array.from({ length: 100 }, (_, index) => route('&region=eu', {}, index % 2)));
  for (const edge of cluster.edges.slice(0, 2)) {
    expect(routes.filter(({ node }) => node === edge.id).length).toBeGreaterThan(25);
  }
});

test('full and draining edges are skipped', async () => {
  const [, , us, asia] = cluster.edges;
  await Promise.all([asia, asia, us].map((edge) => playNumbered(edge.url('live/waiting'))));
  await waitFor('the full edge to be skipped', async () => (await route('&region=asia')).region === 'eu');
  await cluster.api.post(`/v1/nodes/${us.id}/drain`);
  await waitFor('the draining edge to be skipped', async () => (await route('&region=us')).region === 'eu');
  expect((await cluster.api.get(`/v1/nodes?region=us`)).items).toMatchObject([{ state: 'draining' }]);
});
