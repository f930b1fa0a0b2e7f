import { expect, test } from 'vitest';
import { startServe } from '../kit/headwater.ts';

test('the page and its assets are public, under a strict policy, and nothing else is served', async () => {
  const { api } = await startServe();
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
