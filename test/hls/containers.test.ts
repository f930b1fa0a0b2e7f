import { TransportReader } from '@headwater/mpegts';
import { beforeAll, expect, test } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import { startCluster } from '../kit/cluster.ts';
import { findNumbered, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { enter, get, listing, on } from './client.fixture.ts';

let cluster;
beforeAll(async () => {
  cluster = await startCluster({ origins: 2, edges: 2 });
});

async function publish(path, options) {
  const publisher = await publishNumbered(cluster.edges[0].url(path), options);
  defer(() => publisher.close());
}

test.concurrent('MPEG-TS is the same on every edge, behind a token, and whole when the origin is killed', async () => {
  await cluster.api.put('/v1/apps/paid', { playAuth: 'token' });
  await publish('paid/ts');
  const [one, other] = cluster.edges;
  const { token } = await cluster.api.post('/v1/tokens', { path: 'paid/ts', expiresIn: 600 });
  const playlist = await enter(one.httpUrl(`paid/ts.m3u8?container=ts&token=${token}`));
  const before = await listing(playlist);
  await listing(on(other, playlist));
  await (await cluster.ownerOf('paid/ts')).kill();
  const { segments, text } = await listing(on(other, playlist), before.segments.length + 2);
  expect(text).not.toMatch(/EXT-X-(MAP|PART)/);

  const reader = new TransportReader();
  const events = [];
  for (const url of segments) {
    const [here, there] = await Promise.all([get(on(one, url)), get(on(other, url))]);
    expect(here.bytes.equals(there.bytes), url).toBe(true);
    events.push(...reader.push(here.bytes));
  }
  events.push(...reader.end());
  expect(events.filter(({ kind }) => kind === 'problem')).toEqual([]);
  const numbers = events
    .flatMap(({ data }) => (data ? findNumbered(data) : []))
    .flatMap(({ kind, number }) => (kind === 'video' ? number : []));
  expect(numbers).toEqual(Array.from({ length: 30 * segments.length }, (_, number) => number));
  expect((await get(segments[0].split('?')[0])).status).toBe(403);
});

test.concurrent("an app's hlsContainer is what the plain address gives, and a viewer may ask for the other", async () => {
  await cluster.api.put('/v1/apps/boxes', { hlsContainer: 'ts' });
  await publish('boxes/show');
  const entry = cluster.edges[1].httpUrl('boxes/show.m3u8');
  const firstFile = async (url) => (await listing(await enter(url))).segments[0];
  await waitFor('the policy', async () => (await firstFile(entry)).endsWith('.ts'));
  expect(await firstFile(`${entry}?container=fmp4`)).toMatch(/\.m4s$/);
  expect(await get(`${entry}?container=mkv`)).toMatchObject({
    status: 400,
    text: expect.stringContaining('fmp4 or ts'),
  });
});

test.concurrent('with a long GOP, a script starts on two segments and any other player on three, on any edge', async () => {
  await publish('live/long', { gop: 250 });
  const [one, other] = cluster.edges;
  const entry = other.httpUrl('live/long.m3u8');
  const asScript = { headers: { 'user-agent': 'Mozilla/5.0', origin: 'http://example.com' } };
  const [script, strict] = await Promise.all([enter(entry, asScript).then(listing), enter(entry).then(listing)]);
  expect(script.segments.length).toBeGreaterThanOrEqual(2);
  expect(strict.segments.length).toBeGreaterThanOrEqual(3);
  for (const { text, segments } of [script, strict]) {
    expect(text).toContain('#EXT-X-START:TIME-OFFSET=0.5\n');
    expect(findNumbered((await get(on(one, segments[0]))).bytes)[0].number).toBe(0);
  }
});
