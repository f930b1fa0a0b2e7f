/** A protocol that the product has never heard of gets the whole cluster by being in a node's list. */
import { once } from 'node:events';
import { connect } from 'node:net';
import { ClusterSecrets } from '@headwater/cluster';
import { NatsBus } from '@headwater/cluster/nats';
import { encodeFlvHeader, encodeFlvTags } from '@headwater/media';
import { PROTOCOLS } from '@headwater/node';
import { createLogger, loadSettings, Registry } from '@headwater/runtime';
import { beforeAll, expect, test } from 'vitest';
import { startNode } from '../../packages/cli/src/roles/compose-node.ts';
import { defer } from '../kit/cleanup.ts';
import { startCluster } from '../kit/cluster.ts';
import { CLUSTER_SECRET } from '../kit/headwater.ts';
import { findNumbered, numberedTags, playNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { lineProtocol } from './line-protocol.fixture.ts';

let cluster;
let host;
beforeAll(async () => {
  cluster = await startCluster({ origins: 1, edges: 0 });
  const spy = {
    name: 'spy',
    async start(node) {
      host = node;
      return {};
    },
  };
  await Promise.all(['east', 'west'].map((region) => startEdge(region, [...PROTOCOLS, lineProtocol, spy])));
  await cluster.api.put('/v1/apps/live', { publishAuth: 'key', playAuth: 'token' });
});

async function startEdge(id, protocols) {
  const env = { HEADWATER_REGION: id, HEADWATER_RTMP_PORT: '0', HEADWATER_HTTP_PORT: '0' };
  const settings = loadSettings({ flags: {}, env });
  const log = createLogger({ logLevel: 'silent' });
  const bus = new NatsBus({ urls: [cluster.nats.url], name: id }, log);
  const options = {
    id,
    role: 'edge',
    settings,
    log,
    bus,
    metrics: new Registry(),
    secrets: new ClusterSecrets(CLUSTER_SECRET),
  };
  const node = await startNode(options, protocols);
  defer(() => node.drain(0).then(() => bus.close()));
  await waitFor(`${id} to be routed to`, async () => (await route(id)).node === id);
}

const route = (region) => cluster.api.get(`/v1/route?path=live/show&region=${region}`);

async function open(verb, region, query = '') {
  const { hostname, port, pathname } = new URL((await route(region)).urls.line);
  const socket = connect(Number(port), hostname).on('error', () => undefined);
  defer(() => socket.destroy());
  const pieces = [];
  socket.on('data', (bytes) => pieces.push(bytes)).write(`${verb} ${pathname.slice(1)}?${query}\n`);
  await once(socket, 'data');
  return { socket, answer: String(pieces[0]).split('\n')[0], frames: () => findNumbered(Buffer.concat(pieces)) };
}

test('it publishes and plays across the cluster, with routing, keys, tokens, session lists and kicks', async () => {
  const { api } = cluster;
  const { key } = await api.post('/v1/keys', { path: 'live/show' });
  const { token } = await api.post('/v1/tokens', { path: 'live/show' });
  expect((await open('publish', 'east')).answer).toMatch(/^no: publishing here needs a key/);
  expect((await open('play', 'west', 'token=forged')).answer).toBe('no: the play token is not valid');

  const viewer = await open('play', 'west', `token=${token}`);
  const overRtmp = await playNumbered(`${cluster.origins[0].url('live/show')}?token=${token}`);
  const publisher = await open('publish', 'east', `key=${key}`);
  expect([publisher.answer, viewer.answer]).toEqual(['ok', 'ok']);
  expect((await open('publish', 'west', `key=${key}`)).answer).toBe('no: the stream is already being published');

  const numbers = Array.from({ length: 20 }, (_, number) => number);
  publisher.socket.write(encodeFlvHeader({ audio: true, video: true }));
  publisher.socket.write(encodeFlvTags(numbers.flatMap((number) => numberedTags(number))));
  await waitFor('every frame', () => viewer.frames().length === 2 * numbers.length);
  expect(viewer.frames().map(({ number }) => number)).toEqual(numbers.flatMap((number) => [number, number]));
  await overRtmp.waitForFrame(numbers.at(-1));
  expect(overRtmp.flaws()).toEqual([]);

  const { items } = await api.get('/v1/sessions?protocol=line');
  expect(items.map(({ role, node }) => `${role} on ${node}`).sort()).toEqual(['publisher on east', 'viewer on west']);
  for (const { id } of items) await api.delete(`/v1/sessions/${id}`);
  await waitFor('both to be closed', () => viewer.socket.destroyed && publisher.socket.destroyed);
});

test('it cannot reach a stream before admission, nor bring a hook of its own', async () => {
  const request = { path: 'live/show', query: new URLSearchParams(), address: '127.0.0.1', protocol: 'spy' };
  const hook = () => ({});
  let early;
  const created = (session) => {
    early = session;
  };
  await expect(host.admitPublisher(request, { hook, created })).rejects.toThrow('needs a key');
  expect(early.live).toBe(false);
  await expect(host.admitViewer(request, { hook, created })).rejects.toThrow('needs a token');
  expect(() => early.read({}, { from: 'gop', whenBehind: 'wait' })).toThrow('has not been admitted');
  expect(() => host.streamOf(early)).toThrow('has not been admitted');
  await expect(host.checkViewer(request)).rejects.toThrow('needs a token');
});
