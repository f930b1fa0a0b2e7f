import { expect, test } from 'vitest';
import { startServe } from '../kit/headwater.ts';

test('a node and control both serve the watch page, its scripts and its directions', async () => {
  const server = await startServe({ FRAME_ORIGINS: 'https://a.example' });
  const [onNode, onControl] = [server.httpUrl(''), `http://127.0.0.1:${server.apiPort}/play/`];
  for (const root of [onNode, onControl]) {
    for (const path of ['show', 'live/a%2Fb', 'a/b/%3Cscript%3E']) {
      const page = await fetch(`${root}${path}.html?token=%3C`);
      expect(page.headers.get('content-security-policy')).toContain("frame-ancestors 'self' https://a.example;");
      const [, script] = /<script[^>]* src="(.*?)"/.exec(await page.text());
      expect(new URL(script, page.url).href).toBe(`${root}player.js`);
    }
    const [, library] = /import\("\.\/(player\/hls.*?)"\)/.exec(await (await fetch(`${root}player.js`)).text());
    const encodingFor = async (accepted) =>
      (await fetch(root + library, { headers: { 'accept-encoding': accepted } })).headers.get('content-encoding');
    expect(await Promise.all(['gzip, br', 'identity', 'gzip;q=0'].map(encodingFor))).toEqual(['gzip', null, null]);
    expect((await fetch(`${root}player/missing.js`)).status).toBe(404);
    expect((await fetch(`${root}live/a%00.html`)).status).toBe(400);
  }
  const directions = await Promise.all(
    [onNode, onControl].map(async (root) => (await fetch(`${root}edges.json`)).json()),
  );
  expect(directions).toEqual([
    { serves: true, others: [] },
    { serves: false, others: [{ httpUrl: onNode.slice(0, -1) }] },
  ]);
  expect((await server.api.get('/v1/route?path=live/show')).urls.page).toBe(`${onNode}live/show.html`);
});
