/** A viewer's requests are checked in full only once. Each test earns passes, and then takes the grounds for them away. */
import { beforeAll, expect, test } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import { startServe } from '../kit/headwater.ts';
import { publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { enter, get, listing } from './client.fixture.ts';

let server;
beforeAll(async () => {
  server = await startServe({ TRUSTED_PROXIES: '127.0.0.1' });
});

const statusesOf = (urls, options) => Promise.all(urls.map(async (url) => (await get(url, options)).status));
const tokenFor = (path, expiresIn = 600) => server.api.post('/v1/tokens', { path, expiresIn });

async function goLive(app, policy) {
  await server.api.put(`/v1/apps/${app}`, policy);
  const publisher = await publishNumbered(server.url(`${app}/show`));
  defer(() => publisher.close());
}

/** Gives the addresses of a viewer's playlist and of a file, each asked for twice. */
async function watch(app, token) {
  const playlist = await enter(server.httpUrl(`${app}/show.m3u8${token ? `?token=${token}` : ''}`));
  const urls = [playlist, (await listing(playlist)).init];
  for (let round = 0; round < 2; round++) expect(await statusesOf(urls)).toEqual([200, 200]);
  return urls;
}

test.concurrent('a pass ends when its token expires', async () => {
  await goLive('brief', { playAuth: 'token' });
  await watch('brief', (await tokenFor('brief/show')).token);
  const { token, expiresAt } = await tokenFor('brief/show', 4);
  const urls = await watch('brief', token);
  await waitFor('the time to come', () => Date.now() >= Date.parse(expiresAt));
  for (const url of urls) expect(await get(url)).toMatchObject({ status: 403, text: 'the play token has expired\n' });
});

test.concurrent('a pass ends with the answer that closes its app', async () => {
  await goLive('closing', {});
  const urls = await watch('closing');
  await server.api.put('/v1/apps/closing', { playAuth: 'token' });
  expect(await statusesOf(urls)).toEqual([403, 403]);
});

test.concurrent('a pass is for one address, one stream and one token', async () => {
  await goLive('fenced', { playAuth: 'token', playDeny: ['192.0.2.1'] });
  const { token } = await tokenFor('fenced/show');
  const urls = await watch('fenced', token);
  expect(await statusesOf(urls, { headers: { 'x-forwarded-for': '192.0.2.1' } })).toEqual([403, 403]);
  const changed = [
    ...urls.map((url) => url.replace('/show', '/other')),
    ...urls.map((url) => url.replace(token, `${token}x`)),
    urls[1].replace('/show/', '/show/other%2F'),
  ];
  expect(await statusesOf(changed)).toEqual([403, 403, 403, 403, 403]);
});

test.concurrent('viewers share a playlist, but not their tokens', async () => {
  await goLive('shared', { playAuth: 'token' });
  const tokens = await Promise.all([600, 700].map(async (seconds) => (await tokenFor('shared/show', seconds)).token));
  const playlists = await Promise.all(tokens.map(async (token) => (await watch('shared', token))[0]));
  const answers = await Promise.all(playlists.map((url) => get(url)));
  const tokensIn = ({ text }) => [...new Set(text.match(/(?<=token=)[\w.-]+/g))];
  expect(answers.map(tokensIn)).toEqual(tokens.map((token) => [token]));
});

test('a pass ends with the answer that revokes its token', async () => {
  await goLive('revoked', { playAuth: 'token' });
  const urls = await watch('revoked', (await tokenFor('revoked/show')).token);
  await server.api.post('/v1/tokens/rotate', { revoke: true });
  expect(await statusesOf(urls)).toEqual([403, 403]);
});
