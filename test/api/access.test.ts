import { createHmac } from 'node:crypto';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { beforeAll, expect, test } from 'vitest';
import { type Cluster, startCluster } from '../kit/cluster.ts';
import { followEvents } from '../kit/events.ts';
import { makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { listen } from '../kit/listen.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { freePort } from '../kit/ports.ts';
import { waitFor } from '../kit/wait.ts';

let cluster: Cluster;
let events: Awaited<ReturnType<typeof followEvents>>;
beforeAll(async () => {
  const variables = { TRUSTED_PROXIES: '127.0.0.1', PROXY_PROTOCOL: 'true', LOG_LEVEL: 'debug' };
  cluster = await startCluster({ controls: 2, variables });
  events = await followEvents(cluster.controls[1].api);
});

const THEIR_TOKEN = `${Buffer.from('{"alg":"HS256","typ":"JWT"}').toString('base64url')}.e30.c2lnbmVk`;
const publish = (name, options?) => publishNumbered(cluster.origins[0].url(name), options);
const play = (name, options?) => playNumbered(cluster.edges[0].url(name), options);

async function expectHidden(...secrets) {
  const lists = await Promise.all(
    ['streams', 'sessions', 'keys', 'apps'].map((name) => cluster.api.request('GET', `/v1/${name}`)),
  );
  const metrics = await Promise.all(
    [...cluster.nodes(), ...cluster.controls].map(async (member) => (await member.ops('/metrics')).text()),
  );
  const shown = [cluster.logs(), events.text(), ...lists.map((list) => list.text), ...metrics].join('\n');
  for (const secret of secrets) expect(shown).not.toContain(secret.slice(-20));
}

async function startBackend(answer) {
  const calls = [];
  const server = createServer(async (request, response) => {
    const call = { url: request.url, headers: request.headers, body: await text(request) };
    calls.push(call);
    answer(call, response);
  });
  return { calls, url: `http://127.0.0.1:${await listen(server)}` };
}

test('a key publishes to its path alone, in the query or as the whole name, until it is revoked', async () => {
  await cluster.api.put('/v1/apps/keyed', { publishAuth: 'key' });
  const { id, key } = await cluster.controls[1].api.post('/v1/keys', { path: 'keyed/show' });
  const wrong = key.replace(/.$/, (last) => (last === '0' ? '1' : '0'));
  for (const name of ['show', 'show?key=guess', `show?key=${wrong}`, wrong, `other?key=${key}`, `show&key=${key}`]) {
    await expect(publish(`keyed/${name}`), name).rejects.toMatchObject({ code: 'NetStream.Publish.Denied' });
  }
  await expect(play(`keyed/${key}`)).rejects.toThrow('holds a key');

  const viewer = await play('keyed/show');
  const inQuery = await publish(`keyed/show?key=${key}`);
  await viewer.waitForFrame();
  await cluster.api.delete('/v1/streams/keyed/show');
  const alone = await publishNumbered(cluster.edges[0].url(`anything/${key}`), { label: 'alone' });
  await viewer.waitForFrame(0, 'alone');
  expect(inQuery.isConnected()).toBe(false);
  const stored = (await cluster.redis.command('HVALS', 'headwater:configuration:keys')).join();
  expect(stored).toContain('keyed/show');
  expect(stored).not.toContain(key.slice(-20));
  await expectHidden(key, wrong);

  await cluster.api.delete(`/v1/keys/${id}`);
  expect(await waitFor('the revocation', () => alone.error())).toBe('the publish key has been revoked');
  const ffmpeg = publishWithFfmpeg(await makeClip({ seconds: 2 }), cluster.origins[0].url(`keyed/show?key=${key}`));
  expect((await ffmpeg.exited).code).toBe(1);
  expect(ffmpeg.output()).toContain('the publish key is not valid');
});

test('a token plays its path alone, until it expires or its key is rotated out, with or without control', async () => {
  await cluster.api.put('/v1/apps/paid', { playAuth: 'token' });
  const tokenFor = async (path, expiresIn = 600) => (await cluster.api.post('/v1/tokens', { path, expiresIn })).token;
  const [token, other, brief] = [
    await tokenFor('paid/show'),
    await tokenFor('paid/other'),
    await tokenFor('paid/show', 1),
  ];
  const [, claims] = token.split('.');
  await publish('paid/show');
  await expect(play('paid/show')).rejects.toThrow('needs a token');
  await expect(play(`paid/show?token=${other}`)).rejects.toThrow('for another stream');
  await expect(play(`paid/show?token=${other.replace(/\..*\./, `.${claims}.`)}`)).rejects.toThrow('not valid');
  await expect(
    play(`paid/show?token=${Buffer.from('{"alg":"none","kid":"0"}').toString('base64url')}.${claims}.`),
  ).rejects.toThrow('not valid');
  await waitFor('the expiry', () =>
    play(`paid/show?token=${brief}`).then(
      () => false,
      (error) => error.message.includes('expired'),
    ),
  );
  await (await play(`paid/show?token=${token}`)).waitForFrame();

  await cluster.api.post('/v1/tokens/rotate');
  const newer = await tokenFor('paid/show');
  await play(`paid/show?token=${token}`);
  await cluster.api.post('/v1/tokens/rotate');
  await expect(play(`paid/show?token=${token}`)).rejects.toThrow('revoked');
  await expectHidden(token, other, newer);

  for (const control of cluster.controls) control.signal('SIGSTOP');
  const withoutControl = await play(`paid/show?token=${newer}`).finally(() => {
    for (const control of cluster.controls) control.signal('SIGCONT');
  });
  await withoutControl.waitForFrame();
  await cluster.api.post('/v1/tokens/rotate', { revoke: true });
  await expect(play(`paid/show?token=${newer}`)).rejects.toThrow('revoked');
});

test('address lists use the address that a trusted proxy gives, and nobody else is believed', async () => {
  await cluster.api.put('/v1/apps/listed', {
    publishAllow: ['127.0.0.2'],
    playAllow: ['192.0.2.0/24', '2001:db8::/32'],
    playDeny: ['192.0.2.66'],
  });
  await expect(publish('listed/show')).rejects.toThrow('127.0.0.1 may not publish');
  await publish('listed/show', { localAddress: '127.0.0.2' });

  const v1 = (address) => `PROXY TCP4 ${address} 127.0.0.1 40000 1935\r\n`;
  const v2 = Buffer.from(
    `0d0a0d0a000d0a515549540a21210024${'20010db8'.padEnd(31, '0')}7${'0'.repeat(32)}9c40078f`,
    'hex',
  );
  for (const preamble of [v1('192.0.2.7'), v2]) await (await play('listed/show', { preamble })).waitForFrame();
  await expect(play('listed/show', { preamble: v1('192.0.2.66') })).rejects.toThrow('192.0.2.66 may not play');
  await expect(play('listed/show')).rejects.toThrow('127.0.0.1 may not play');
  await expect(play('listed/show', { preamble: v1('192.0.2.7'), localAddress: '127.0.0.2' })).rejects.toThrow();
  const { items } = await cluster.api.get('/v1/sessions?path=listed/show&role=viewer');
  expect(items.map(({ address }) => address).sort()).toEqual(['192.0.2.7', '2001:db8::7']);
});

test('signed webhooks admit on a 2xx, refuse on anything else, and hear of the ends', async () => {
  const backend = await startBackend(({ body }, response) => {
    const { answer = '204' } = JSON.parse(body).query;
    if (answer !== 'never') response.writeHead(Number(answer), { location: 'elsewhere' }).end();
  });
  const url = `${backend.url.replace('//', '//hook:hook-password-in-the-url@')}/hook`;
  const hooks = { onPublish: url, onPlay: url, onPublishDone: url, onPlayDone: url, timeoutMs: 1500 };
  const { secret } = (await cluster.api.put('/v1/apps/hooked', { webhooks: hooks })).webhooks;

  const { token: ours } = await cluster.api.post('/v1/tokens', { path: 'hooked/show' });
  const publisher = await publishNumbered(cluster.edges[0].url(`hooked/show?user=${THEIR_TOKEN}&token=${ours}`));
  const viewer = await playNumbered(cluster.origins[0].url('hooked/show'));
  await viewer.waitForFrame();
  viewer.close();
  await waitFor('play_done', () => backend.calls.length === 3);
  publisher.close();
  await waitFor('publish_done', () => backend.calls.length === 4);
  expect(backend.calls.map(({ body }) => JSON.parse(body))).toMatchObject([
    { event: 'publish', path: 'hooked/show', address: '127.0.0.1', query: { user: THEIR_TOKEN } },
    { event: 'play', node: cluster.origins[0].id },
    { event: 'play_done' },
    { event: 'publish_done', bytes: expect.any(Number) },
  ]);
  for (const { headers, body } of backend.calls) {
    const [, seconds, signature] = /^t=(\d+),v1=(\w+)$/.exec(headers['headwater-signature']);
    expect(signature).toBe(createHmac('sha256', secret).update(`${seconds}.${body}`).digest('hex'));
    expect(body).not.toContain(ours);
    expect(headers.authorization).toBe(`Basic ${btoa('hook:hook-password-in-the-url')}`);
  }

  for (const answer of ['403', '302', '500', 'never']) {
    await expect(publish(`hooked/show?answer=${answer}`)).rejects.toThrow(
      /NetStream.Publish.(Denied|Rejected): the admission service/,
    );
  }
  await expect(play('hooked/show?answer=403')).rejects.toThrow('answered 403');
  await cluster.api.patch('/v1/apps/hooked', { webhooks: { onPlay: `http://127.0.0.1:${await freePort()}` } });
  await expect(play('hooked/show')).rejects.toThrow('cannot be reached');
  await expect(publish('hooked/show?answer=403')).rejects.toThrow('answered 403');
  await expectHidden(secret, 'hook-password-in-the-url');
});

test("in nginx mode a backend gets nginx-rtmp's form, and renames with a 3xx", async () => {
  const backend = await startBackend(({ body }, response) => {
    const isKnown = new URLSearchParams(body).get('name') === 'the-backends-own-stream-key';
    response.writeHead(isKnown ? 302 : 404, { location: 'public-name' }).end();
  });
  await cluster.api.put('/v1/apps/legacy', { webhooks: { format: 'nginx', onPublish: backend.url } });
  await expect(publish('legacy/a-mistyped-stream-key?name=the-backends-own-stream-key')).rejects.toThrow(
    'answered 404',
  );
  await publish('legacy/the-backends-own-stream-key?psk=a+b');
  await (await play('legacy/public-name')).waitForFrame();

  expect(Object.fromEntries(new URLSearchParams(backend.calls[1].body))).toMatchObject({
    call: 'publish',
    app: 'legacy',
    type: 'live',
    addr: '127.0.0.1',
    tcurl: cluster.origins[0].url('legacy'),
    psk: 'a b',
  });
  await expectHidden('the-backends-own-stream-key', 'a-mistyped-stream-key');
});
