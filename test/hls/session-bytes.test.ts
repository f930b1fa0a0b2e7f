import { expect, test } from 'vitest';
import { startServe } from '../kit/headwater.ts';
import { publishNumbered } from '../kit/numbered.ts';
import { enter, get, listing } from './client.fixture.ts';

test("files count towards a viewer's bytes when it brings a token that its app does not need", async () => {
  const server = await startServe();
  await publishNumbered(server.url('live/show'));
  const { token } = await server.api.post('/v1/tokens', { path: 'live/show' });
  const { segments } = await listing(await enter(server.httpUrl(`live/show.m3u8?token=${token}`)));
  expect(segments[0]).not.toContain(token);

  const asListed = await get(segments[0]);
  const withToken = await get(`${segments[0]}?token=${token}`);
  const { items } = await server.api.get('/v1/sessions?protocol=hls');
  expect(items.map(({ bytes }) => bytes)).toEqual([asListed.bytes.length + withToken.bytes.length]);
});
