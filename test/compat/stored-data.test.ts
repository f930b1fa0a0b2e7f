/** The release writes its data and stops, and today's build starts on that data. */
import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { apiClient } from '../kit/api.ts';
import { currentBuild, releasedBuild } from '../kit/builds.ts';
import { startCluster } from '../kit/cluster.ts';
import { startServe } from '../kit/headwater.ts';
import { listen } from '../kit/listen.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { areFinished, download, waitForRecordings } from '../recording/files.fixture.ts';

const PATH = 'paid/show';
const released = await releasedBuild();

/** A webhook that admits only requests that are signed with this secret. */
async function startWebhook(secret) {
  const server = createServer(async (request, response) => {
    const [, seconds, signature] = /t=(\d+),v1=(\w+)/.exec(request.headers['headwater-signature']) ?? [];
    const signed = `${seconds}.${await text(request)}`;
    response.writeHead(signature === createHmac('sha256', secret).update(signed).digest('hex') ? 200 : 403).end();
  });
  return `http://127.0.0.1:${await listen(server)}/`;
}

/** Stores one of everything, and gives the credentials that were handed out. */
async function fill(api, node) {
  const secret = 'a-webhook-secret-for-tests';
  await api.put('/v1/apps/paid', {
    publishAuth: 'key',
    playAuth: 'token',
    takeover: 'replace',
    playDeny: ['192.0.2.0/24'],
    webhooks: { onPublish: await startWebhook(secret), secret },
    recording: { enabled: true, rotateSeconds: 1, retainSeconds: 3600 },
  });
  const { key } = await api.post('/v1/keys', { path: PATH });
  const revoked = await api.post('/v1/keys', { path: PATH });
  await api.delete(`/v1/keys/${revoked.id}`);
  const beforeRotation = await api.post('/v1/tokens', { path: PATH });
  await api.post('/v1/tokens/rotate', {});
  const { token } = await api.post('/v1/tokens', { path: PATH });

  const publisher = await publishNumbered(node.url(`${PATH}?key=${key}`));
  await waitForRecordings(api, PATH, 'a second file', (items) => items.length >= 2);
  publisher.close();
  await waitForRecordings(api, PATH, 'the last file to be finished', areFinished);

  await api.post('/v1/restreams', { path: PATH, url: node.url('copies/pushed') });
  await api.post('/v1/sources', { path: 'copies/pulled', url: node.url(`${PATH}?token=${token}`), onDemand: true });
  return { key, revokedKey: revoked.key, tokens: [beforeRotation.token, token] };
}

/** All that the API tells of what is stored. */
async function contentsOf(api) {
  const list = async (name) => (await api.get(`/v1/${name}`)).items;
  const withoutState = ({ state, node, since, failures, lastError, retryAt, ...stored }) => stored;
  // An origin that has just started does not answer until it has read its folder.
  await waitFor('every origin to answer', async () => (await api.get('/v1/recordings')).unreachable.length === 0);
  const recordings = await list('recordings');
  return {
    apps: await list('apps'),
    keys: await list('keys'),
    restreams: (await list('restreams')).map(withoutState),
    sources: (await list('sources')).map(withoutState),
    recordings,
    files: await Promise.all(recordings.map(async ({ id }) => (await download(api, id)).bytes.toString('base64'))),
  };
}

async function expectAllToWork(api, node, { key, revokedKey, tokens }) {
  expect(await api.get('/v1/configuration')).not.toHaveProperty('lostAt');
  await expect(publishNumbered(node.url(`${PATH}?key=${revokedKey}`))).rejects.toThrow('key');
  await expect(playNumbered(node.url(PATH))).rejects.toThrow('token');
  await publishNumbered(node.url(`${PATH}?key=${key}`));
  for (const name of [...tokens.map((token) => `${PATH}?token=${token}`), 'copies/pushed', 'copies/pulled']) {
    await (await playNumbered(node.url(name))).waitForFrame();
  }
}

test.concurrent("serve opens the release's configuration, secrets and recordings", async () => {
  // Given no secrets, serve makes its own and keeps them.
  const old = await startServe({ CLUSTER_SECRET: undefined, API_TOKEN: undefined }, released.command);
  const { apiToken } = JSON.parse(readFileSync(join(old.variables.DATA_DIR, 'secrets.json'), 'utf8'));
  const api = apiClient(old.api.baseUrl, apiToken);
  const credentials = await fill(api, old);
  const contents = await contentsOf(api);
  await old.stop();

  const serve = await startServe(old.variables, currentBuild.command);
  expect(await contentsOf(api)).toMatchObject(contents);
  await expectAllToWork(api, serve, credentials);
});

test.concurrent('the release takes a configuration in which an app has fields that it lacks, and keeps them', async () => {
  const serve = await startServe({}, currentBuild.command);
  await expect(serve.api.put('/v1/apps/paid', { hlsContainer: 'mkv' })).rejects.toThrow('fmp4, ts');
  for (const tickMs of [-1, 0.5, 1001, '0'])
    await expect(serve.api.put('/v1/apps/paid', { tickMs })).rejects.toThrow('tickMs');
  const policy = { playAuth: 'token', hlsContainer: 'ts', tickMs: 0 };
  await serve.api.put('/v1/apps/paid', policy);
  await serve.stop();

  // Its node gets the policy from its control by the same message as in a cluster.
  const old = await startServe(serve.variables, released.command);
  await expect(playNumbered(old.url(PATH))).rejects.toThrow('token');
  expect(await old.api.patch('/v1/apps/paid', { takeover: 'replace' })).toMatchObject({ playAuth: 'token' });
  const { collections } = JSON.parse(readFileSync(join(old.variables.DATA_DIR, 'configuration.json'), 'utf8'));
  expect(collections.apps).toEqual([{ id: 'paid', ...policy, takeover: 'replace' }]);
});

test.concurrent("the release lists and serves today's recordings", async () => {
  const serve = await startServe({}, currentBuild.command);
  await serve.api.put('/v1/apps/paid', { recording: { enabled: true } });
  const publisher = await publishNumbered(serve.url(PATH));
  await waitForRecordings(serve.api, PATH, 'a fragment', () => true);
  publisher.close();
  const [{ node: _, ...recording }] = await waitForRecordings(serve.api, PATH, 'the end', areFinished);
  const { bytes } = await download(serve.api, recording.id);
  await serve.stop();

  const { api } = await startServe({ DATA_DIR: serve.variables.DATA_DIR }, released.command);
  expect(await waitForRecordings(api, PATH, 'the file', areFinished)).toMatchObject([recording]);
  expect((await download(api, recording.id)).bytes.equals(bytes)).toBe(true);
});

test.concurrent("a cluster opens the release's Redis data and recordings", async () => {
  const old = await startCluster({ edges: 0, command: released.command });
  const credentials = await fill(old.api, old.origins[0]);
  const contents = await contentsOf(old.api);
  // With no node left to restore it from, all that follows comes from Redis.
  for (const member of [...old.origins, ...old.controls]) await member.stop();

  const { api, origins } = await startCluster({
    origins: [old.origins[0].variables],
    edges: 0,
    variables: { REDIS_URL: old.redis.url, NATS_URL: old.nats.url },
    command: currentBuild.command,
  });
  expect(await contentsOf(api)).toMatchObject(contents);
  await expectAllToWork(api, origins[0], credentials);
});
