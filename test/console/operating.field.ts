import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { launchBrowser } from '../kit/browser.ts';
import { startCluster } from '../kit/cluster.ts';
import { makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { API_TOKEN } from '../kit/headwater.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { confirm, openConsole, waitForPlayback } from './console.fixture.ts';

let browser;
let clip;
let cluster;
let origin;
let edge;

const open = (place) => openConsole(browser, cluster.api.baseUrl(), place);
const card = (page, name) => page.getByRole('region', { name, exact: true });

beforeAll(async () => {
  [browser, clip, cluster] = await Promise.all([
    launchBrowser(),
    makeClip({ seconds: 20 }),
    startCluster({ origins: [{ REGION: 'eu' }], edges: [{ REGION: 'us' }] }),
  ]);
  [origin, edge] = cluster.nodes();
});

test('a protected stream appears by itself, plays from the edge in both formats, and again after a kick', async () => {
  await cluster.api.put('/v1/apps/live', { playAuth: 'token' });
  const page = await open();
  await card(page, 'Publish your first stream').getByText(edge.url('live/show')).waitFor();

  const encoder = publishWithFfmpeg(clip, origin.url('live/show'), { loop: true });
  await card(page, 'Live streams').getByRole('link', { name: 'live/show' }).click();
  await page.getByText('H.264 320×180').waitFor();
  await waitForPlayback(page);
  await card(page, 'Delivery').locator(`li:has(> .hop:has-text('${origin.id}')) li`, { hasText: edge.id }).waitFor();

  await card(page, 'Delivery')
    .locator('.hop', { hasText: edge.id })
    .getByText(/ms round trip/)
    .waitFor();

  await page.getByRole('button', { name: 'Copy HLS' }).click();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(
    `${cluster.api.baseUrl()}/play/live/show.m3u8`,
  );

  await page.getByRole('button', { name: 'Add token' }).click();
  await confirm(page, 'Add token');
  await playNumbered(await page.getByText(`${edge.url('live/show')}?token=`).innerText());

  const flv = page.waitForResponse((response) => response.url().startsWith(edge.httpUrl('live/show.flv?token=')));
  await page.getByRole('button', { name: 'FLV', exact: true }).click();
  await flv;
  await waitForPlayback(page);

  const { items } = await cluster.api.get('/v1/sessions?role=viewer');
  const again = page.waitForResponse(/show\.flv/);
  await cluster.api.delete(`/v1/sessions/${items.find(({ protocol }) => protocol.includes('flv')).id}`);
  await again;
  await waitForPlayback(page);

  await page.getByRole('button', { name: 'Kick publisher' }).click();
  await confirm(page, 'Kick publisher');
  await encoder.exited;
  await page.getByText('Offline').waitFor();
  publishWithFfmpeg(await makeClip({ seconds: 20, audio: false }), origin.url('live/show'), { loop: true });
  await page.getByText(/H\.264 320×180 · \d+ fps/).waitFor();
  await waitForPlayback(page);
});

test('a key that is made with the keyboard lets an encoder in, until it is revoked', async () => {
  await cluster.api.put('/v1/apps/keyed', { publishAuth: 'key' });
  const page = await open('keys');
  await page.getByRole('button', { name: 'Create key' }).press('Enter');
  await page.locator('input:focus').fill('keyed/../show');
  await page.keyboard.press('Enter');
  await page.getByRole('alert').getByText('Path is not valid').waitFor();
  await page.getByLabel('Stream path').fill('keyed/show');
  await page.keyboard.press('Enter');

  const shown = (label) => page.locator('.copyable', { hasText: label }).locator('code').innerText();
  await publishNumbered(`${await shown('OBS server')}/${await shown('OBS stream key')}`);
  await cluster.ownerOf('keyed/show');
  await page.keyboard.press('Escape');
  await page.getByRole('button', { name: 'Revoke' }).click();
  expect(await page.content()).not.toContain('hwk_');
  await confirm(page, 'Revoke');
  await page.getByText('There are no keys yet.').waitFor();
  await waitFor(
    'the publish to end',
    async () => (await cluster.api.request('GET', '/v1/streams/keyed/show')).status === 404,
  );
});

test('a restream that is added carries the stream, with its key hidden', async () => {
  await publishNumbered(origin.url('main/show'));
  const page = await open('restreams');
  await page.getByRole('button', { name: 'Add restream' }).click();
  await page.getByLabel('Stream path').fill('main/show');
  await page.getByLabel('Destination URL').fill(edge.url('copy/secret-name'));
  await confirm(page, 'Add restream');
  await page.getByRole('row', { name: 'main/show' }).getByText('live', { exact: true }).waitFor();
  expect(await card(page, 'Restreams').innerText()).not.toContain('secret-name');
  await cluster.ownerOf('copy/secret-name');

  await page.getByRole('button', { name: 'Remove' }).click();
  await confirm(page, 'Remove');
  await page.getByText('There are no restreams yet.').waitFor();
});

test('a source that is added on demand is stored so', async () => {
  const page = await open('sources');
  await page.getByRole('button', { name: 'Add source' }).click();
  await page.getByLabel('Stream path').fill('pulled/show');
  await page.getByLabel('Source URL').fill(origin.url('main/show'));
  await page.getByLabel('Pull only while someone watches').check();
  await confirm(page, 'Add source');
  await page.getByRole('row', { name: 'pulled/show' }).waitFor();
  expect((await cluster.api.get('/v1/sources')).items).toMatchObject([{ path: 'pulled/show', onDemand: true }]);
});

test('a name full of HTML stays text, and its viewer can be kicked', async () => {
  const path = `odd/<img src=x onerror=alert(1)><b>"'&amp;%41#</b>`;
  await cluster.api.put('/v1/apps/odd', {});
  const page = await open();
  await publishNumbered(origin.url(path));
  await playNumbered(edge.url(path));
  await card(page, 'Live streams').getByRole('link', { name: path }).click();
  await page.getByRole('heading', { level: 1, name: path, exact: true }).waitFor();

  const viewer = card(page, 'Sessions').getByRole('row', { name: /viewer.*RTMP/i });
  await viewer.getByRole('button', { name: 'Kick' }).click();
  expect(await page.getByRole('dialog').innerText()).toContain(path);
  expect(await page.locator('img, b').count()).toBe(0);
  await confirm(page, 'Kick');
  await viewer.waitFor({ state: 'detached' });
  const { items } = await cluster.api.get(`/v1/sessions?protocol=rtmp&path=${encodeURIComponent(path)}`);
  expect(items.map(({ role }) => role)).toEqual(['publisher']);
});

test('a recording downloads as the bytes that the API gives, and can be deleted', async () => {
  await cluster.api.put('/v1/apps/kept', { recording: { enabled: true } });
  const page = await open('recordings');
  const encoder = publishWithFfmpeg(clip, origin.url('kept/show'));
  const recording = await waitFor('a second to be recorded', async () =>
    (await cluster.api.get('/v1/recordings')).items.find(({ durationMs }) => durationMs >= 1000),
  );
  await encoder.kill();
  await page.getByRole('row', { name: 'kept/show' }).getByText('finished').waitFor();

  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Download').click()]);
  const file = await fetch(`${cluster.api.baseUrl()}/v1/recordings/${recording.id}/file`, {
    headers: { authorization: `Bearer ${API_TOKEN}` },
  });
  expect(download.suggestedFilename()).toBe(`kept-show-${recording.id}.mp4`);
  // Not a blob, which the browser would have held in memory.
  expect(download.url()).toContain('/v1/download?ticket=');
  expect(readFileSync(await download.path()).equals(Buffer.from(await file.arrayBuffer()))).toBe(true);

  await page.getByRole('button', { name: 'Delete' }).click();
  await confirm(page, 'Delete');
  await page.getByText('There are no recordings.').waitFor();
});

test('a node shows in its region, and exits when it is drained', async () => {
  const page = await open('nodes');
  const spare = await cluster.add('edge', { REGION: 'asia' });
  await card(page, 'asia').getByRole('row', { name: spare.id }).getByRole('button', { name: 'Drain' }).click();
  await confirm(page, 'Drain');
  expect((await spare.exited).code).toBe(0);
  await card(page, 'asia').waitFor({ state: 'detached' });
});

test('a node that does not answer is named', async () => {
  const page = await open('sessions');
  // Control soon forgets a dead node, so one request is held until just after the kill, and later ones for good.
  const request = await new Promise((resolve) => page.route(/v1\/sessions/, resolve));
  await edge.kill();
  await request.continue();
  await page.getByText(`No answer from ${edge.id}.`).waitFor();
});

test('lost configuration is shown until it is acknowledged', async () => {
  const page = await open();
  await cluster.redis.command('FLUSHALL');
  await page.getByText('Stored configuration was lost').waitFor();
  await page.getByRole('button', { name: 'Acknowledge' }).click();
  await confirm(page, 'Acknowledge');
  await page.getByText('Stored configuration was lost').waitFor({ state: 'detached' });
  expect((await cluster.api.get('/v1/configuration')).lostAt).toBeUndefined();
});
