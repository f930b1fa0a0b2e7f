import { once } from 'node:events';
import { connect } from 'node:net';
import { beforeAll, expect, test } from 'vitest';
import { type Cluster, startCluster } from '../kit/cluster.ts';
import { followEvents } from '../kit/events.ts';
import { READ_TOKEN } from '../kit/headwater.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';

let cluster: Cluster;
beforeAll(async () => {
  cluster = await startCluster({ controls: 2 });
});

const PUBLIC = ['GET /', 'GET /openapi.json', 'GET /play/{path}', 'GET /v1/route', 'GET /v1/download'];

test('every route of the OpenAPI document that is not meant to be public refuses a missing or read-only token', async () => {
  const { body: document } = await cluster.api.request('GET', '/openapi.json', { token: null });
  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ name: `${method.toUpperCase()} ${path}`, operation })),
  );
  expect(operations.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['DELETE /v1/streams/{path}', 'POST /v1/keys', 'GET /v1/events']),
  );

  for (const { name, operation } of operations) {
    const [method, template] = name.split(' ');
    const send = (token) => cluster.api.request(method, `${template.replace(/\{\w+\}/g, 'x')}?unknown=1`, { token });
    expect(operation.summary, name).toBeTruthy();
    expect(operation.security?.length === 0, name).toBe(PUBLIC.includes(name));
    if (PUBLIC.includes(name)) {
      expect([401, 403], name).not.toContain((await send(null)).status);
      continue;
    }
    for (const token of [null, 'wrong', `${READ_TOKEN}x`]) expect((await send(token)).status, name).toBe(401);
    if (method === 'GET') expect([401, 403], name).not.toContain((await send(READ_TOKEN)).status);
    else expect((await send(READ_TOKEN)).status, name).toBe(403);
  }
});

test.each([
  ['POST /v1/keys', '{"path": ', 400, 'body'],
  ['POST /v1/keys', '{"__proto__": {"path": "a/b"}}', 400, 'body'],
  ['POST /v1/keys', [], 400, 'body'],
  ['POST /v1/keys', {}, 400, 'path'],
  ['POST /v1/keys', { path: 7 }, 400, 'path'],
  ['POST /v1/keys', { path: 'a/b', label: 'x' }, 400, 'label'],
  ['POST /v1/keys', { path: 'x'.repeat(513) }, 400, 'path'],
  ['POST /v1/keys', { path: 'x'.repeat(70_000) }, 413, 'body'],
  ['POST /v1/tokens', { path: 'a/b', expiresIn: '60' }, 400, 'expiresIn'],
  ['POST /v1/tokens', { path: 'a/b', expiresIn: 0 }, 400, 'expiresIn'],
  ['POST /v1/restreams', { path: 'a/b', url: 'file:///etc/hosts' }, 400, 'url'],
  ['POST /v1/restreams', { path: 'a/b', url: 'rtmp://127.0.0.1' }, 400, 'url'],
  ['POST /v1/sources', { path: 'a/b', url: 'baichuan://admin@127.0.0.1/third' }, 400, 'url'],
  ['PUT /v1/apps/live', { takeover: 'always' }, 400, 'takeover'],
  ['PUT /v1/apps/live', { playAllow: ['127.0.0.0/8', '127.0.0.0/33'] }, 400, 'playAllow.1'],
  ['PUT /v1/apps/live', { webhooks: { onpublish: 'http://127.0.0.1' } }, 400, 'webhooks.onpublish'],
  ['PUT /v1/apps/live', { webhooks: { onPlay: 'ftp://127.0.0.1' } }, 400, 'webhooks.onPlay'],
  ['PUT /v1/apps/a%2Fb', {}, 400, 'app'],
  ['GET /v1/sessions?limit=0', undefined, 400, 'limit'],
  ['GET /v1/sessions?limit=ten', undefined, 400, 'limit'],
  ['GET /v1/streams?cursor=!!', undefined, 400, 'cursor'],
  ['GET /v1/nodes?colour=red', undefined, 400, 'colour'],
  ['GET /v1/route?path=a/b&intent=watch', undefined, 400, 'intent'],
  ['GET /v1/streams/live/%E0%A4%A', undefined, 400, 'path'],
  ['GET /play/live/show.mp4', undefined, 400, 'path'],
  ['POST /v1/nodes/a.*/drain', undefined, 404, 'id'],
  ['DELETE /v1/keys/unknown', undefined, 404, 'id'],
  ['GET /v1/download?ticket=made-up', undefined, 403, 'ticket'],
  ['GET /v1/nothing', undefined, 404, undefined],
])('%s with bad input %# gets a problem document that names the field', async (route, body, status, field) => {
  const [method, path] = route.split(' ');
  const answer = await cluster.api.request(method, path, { body });
  expect(answer.headers.get('content-type')).toContain('application/problem+json');
  expect(answer.body).toEqual({
    type: 'about:blank',
    title: expect.any(String),
    status,
    detail: expect.any(String),
    field,
  });
  expect(answer.status).toBe(status);
});

test.each(['live/../other', 'live/a\r\nb', 'live/a\u2028b', 'live/a\0b', 'live/./b'])(
  'the path %j is refused clearly',
  async (path) => {
    for (const [method, route, body] of [
      ['POST', '/v1/keys', { path }],
      ['GET', `/v1/route?path=${encodeURIComponent(path)}`],
    ]) {
      expect((await cluster.api.request(method, route, { body })).body).toMatchObject({ status: 400, field: 'path' });
    }
    await expect(publishNumbered(cluster.origins[0].url(path))).rejects.toThrow(/BadName: the stream path/);
    await expect(playNumbered(cluster.edges[0].url(path))).rejects.toThrow(/the stream path/);
    for (const line of cluster
      .logs()
      .trimEnd()
      .split(/[\n\r\u2028]/)) {
      expect(JSON.parse(line)).toHaveProperty('node');
    }
  },
);

test('paths full of wildcards, spaces and Unicode stay text everywhere', async () => {
  const paths = [
    'live/*',
    'live/>',
    'live/a b.c',
    'live/日本語 🎥',
    'live/%2e%2e',
    'live/{a}:"b"\\',
    '__proto__/constructor',
  ];
  const publishers = await Promise.all(
    paths.map((path, index) => publishNumbered(cluster.edges[0].url(path), { label: `p${index}` })),
  );
  for (const [index, path] of paths.entries()) {
    const escaped = path.split('/').map(encodeURIComponent).join('/');
    const viewer = await playNumbered(cluster.origins[0].url(path));
    await viewer.waitForFrame(0, `p${index}`);
    expect((await cluster.api.get(`/v1/streams/${escaped}`)).path).toBe(path);
    expect((await cluster.api.request('GET', `/play/${escaped}.flv`)).headers.get('location')).toBe(
      cluster.edges[0].httpUrl(`${escaped}.flv`),
    );
  }
  expect((await cluster.redis.command('HKEYS', 'headwater:claims')).sort()).toEqual(paths.toSorted());
  expect((await cluster.redis.command('KEYS', '*')).join()).not.toContain('live');

  await cluster.api.delete('/v1/streams/live/*');
  expect((await cluster.api.get('/v1/sessions?role=publisher')).items).toHaveLength(publishers.length - 1);
});

test('event streams that are pipelined on one connection leave nothing behind', async () => {
  const [control] = cluster.controls;
  const timers = () => control.metric('nodejs_active_resources', 'type="Timeout"');
  const socket = connect(control.apiPort, '127.0.0.1');
  socket.write(`GET /v1/events HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer ${READ_TOKEN}\r\n\r\n`.repeat(100));
  await once(socket, 'data');
  expect(await timers(), 'the metric counts timers').toBeGreaterThan(0);
  socket.destroy();
  await waitFor('its timers to go', async () => (await timers()) < 50);
  await Promise.all([followEvents(control.api), followEvents(control.api)]);
});
