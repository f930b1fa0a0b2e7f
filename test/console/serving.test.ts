import { readdirSync, readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { startServe } from '../kit/headwater.ts';

const SOURCE = new URL('../../services/control/console/', import.meta.url);

/** Routes that the console does not call, and how it does the same. */
const DONE_ANOTHER_WAY = {
  'PUT /v1/apps/*': 'PATCH, with unset',
  'GET /v1/streams/*': 'the list, by prefix',
  'GET /v1/restreams/*': 'the list has the same fields',
  'GET /v1/sources/*': 'the list has the same fields',
  'GET /v1/recordings/*': 'the list has the same fields',
  'GET /v1/recordings/*/file': 'its link',
  'GET /v1/download': 'the address that the link gives',
};

let api;
beforeAll(async () => {
  ({ api } = await startServe({ PLAY_AUTH: 'token', TICK_MS: '40' }));
});

/** Each `v1/…` address in the console's source, with the method that is written before it, or else GET. */
function routesCalled(): string[] {
  const files = readdirSync(SOURCE, { recursive: true }).filter((name) => /(?<!\.test)\.tsx?$/.test(name));
  const source = files.map((name) => readFileSync(new URL(name, SOURCE), 'utf8')).join('\n');
  return [...source.matchAll(/(?:'([A-Z]+)',\s*)?['`](v1\/[^'`?]+)/g)].flatMap(([, method = 'GET', address]) =>
    ['restream', 'source'].map(
      (kind) => `${method} /${address.replace(/\$\{kind\}/, kind).replace(/\$\{.*?\}/g, '*')}`,
    ),
  );
}

test('every route of the API has a place in the console', async () => {
  const routes = Object.entries((await api.get('/openapi.json')).paths)
    .filter(([path]) => path.startsWith('/v1/'))
    .flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `${method.toUpperCase()} ${path.replace(/\{\w+\}/g, '*')}`),
    );
  expect(new Set([...routesCalled(), ...Object.keys(DONE_ANOTHER_WAY)])).toEqual(new Set(routes));
});

test("a node tells its defaults, and a policy's fields can be taken away one by one", async () => {
  expect(await api.get('/v1/configuration/defaults')).toEqual({
    items: [{ node: expect.any(String), publishAuth: 'open', playAuth: 'token', takeover: 'refuse', tickMs: 40 }],
    unreachable: [],
  });

  const [onPlay, onPublish] = ['http://127.0.0.1/play', 'http://127.0.0.1/publish'];
  const recording = { enabled: true, retainSeconds: 60 };
  await api.put('/v1/apps/live', {
    playAuth: 'open',
    playDeny: ['192.0.2.1'],
    webhooks: { onPlay, onPublish },
    recording,
  });
  const unset = ['playAuth', 'webhooks.onPlay', 'recording.retainSeconds', 'takeover'];
  expect(await api.patch('/v1/apps/live', { unset, tickMs: 0 })).toEqual({
    app: 'live',
    playDeny: ['192.0.2.1'],
    tickMs: 0,
    webhooks: { onPublish },
    recording: { enabled: true },
  });
  for (const name of ['id', 'playauth', 'recording.enabled', 'webhooks.secret']) {
    const { status, body } = await api.request('PATCH', '/v1/apps/live', { body: { unset: [name] } });
    expect([name, status, body.field]).toEqual([name, 400, 'unset.0']);
  }
});

test('the page and its assets are public, under a strict policy, and nothing else is served', async () => {
  const get = (path) => api.request('GET', path, { token: null });

  const page = await get('/');
  expect(page.headers.get('content-type')).toContain('text/html');
  expect(page.headers.get('cache-control')).toBe('no-store');
  expect(page.headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self'; /);
  expect(page.headers.get('content-security-policy')).not.toContain('unsafe');

  const assets = [...page.text.matchAll(/(?:href|src)="(.+?)"/g)].map(([, address]) => address);
  expect(assets).toHaveLength(3);
  for (const address of assets) {
    const asset = await get(`/${address}`);
    expect([asset.status, asset.headers.get('cache-control')]).toEqual([200, expect.stringContaining('immutable')]);
  }

  for (const name of [
    'missing.js',
    'index.html',
    '..%2Fheadwater.js',
    '%252e%252e%252fheadwater.js',
    'a.constructor',
  ]) {
    const { status, headers } = await get(`/console/${name}`);
    expect([name, status, headers.get('cache-control')]).toEqual([name, 404, 'no-store']);
  }
  expect(Object.keys((await api.get('/openapi.json')).paths).filter((path) => path.includes('console'))).toEqual([]);
});
