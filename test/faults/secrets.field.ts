import { rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { enter, listing } from '../hls/client.fixture.ts';
import { releasedBuild } from '../kit/builds.ts';
import { defer } from '../kit/cleanup.ts';
import { makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { API_TOKEN, CLUSTER_SECRET as OLD, startMember } from '../kit/headwater.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { expectWhole, startStage } from './stage.ts';

const NEW = 'n'.repeat(40);
const ownSecrets = () => ({ SECRETS_DIR: temporaryFolder() });
const readiness = async (member) => (await member.ops('/readyz')).text();
const timesLogged = (member, text) => member.output().split(text).length - 1;

/** Writes the member's secret files, and waits until it has read them. */
async function give(member, secrets) {
  const before = timesLogged(member, 'settings changed');
  for (const [name, text] of Object.entries(secrets)) {
    const file = join(member.variables.SECRETS_DIR, `HEADWATER_${name}`);
    if (text === undefined) rmSync(file);
    else writeFileSync(file, `${text}\n`);
  }
  await waitFor(`${member.id} to read its secrets`, () => timesLogged(member, 'settings changed') > before);
}

function startOwnStage(variables = {}) {
  const two = () => [ownSecrets(), ownSecrets()];
  return startStage({ controls: two(), origins: two(), edges: two(), variables });
}

test.each(['off', 'required'])(
  'the cluster secret is replaced with nobody disconnected, with encryption %s',
  async (mode) => {
    const [stage, clip] = await Promise.all([startOwnStage({ NATS_ENCRYPTION: mode }), makeClip({ seconds: 120 })]);
    const { api, edges, origins, controls } = stage;
    const publisher = await stage.publish(edges[0]);
    const viewers = await stage.watch(edges);
    await api.put('/v1/apps/paid', { publishAuth: 'password', playAuth: 'token' });
    const key = await api.post('/v1/keys', { path: 'paid/show' });
    const tokenFor = async () => (await api.post('/v1/tokens', { path: 'paid/show' })).token;
    const oldToken = await tokenFor();
    publishWithFfmpeg(clip, origins[0].url('live/hls'));
    const playlist = await enter(edges[1].httpUrl('live/hls.m3u8'));

    let round = 0;
    async function expectAllToWork() {
      await listing(playlist);
      await expectWhole(publisher, viewers);
      const path = `live/round-${round++}`;
      const newcomer = await publishNumbered(edges[round % 2].url(path));
      await stage.watch([...edges, ...origins], path);
      newcomer.close();
      for (const node of stage.nodes()) expect(await readiness(node)).toBe('ready\n');
    }
    async function step(secrets) {
      // Each member in turn, so that every mix along the way is tried.
      for (const member of [edges[0], controls[0], origins[0], edges[1], controls[1], origins[1]]) {
        await give(member, secrets);
        await expectAllToWork();
      }
    }

    await step({ SECOND_CLUSTER_SECRET: NEW });
    await step({ CLUSTER_SECRET: NEW, SECOND_CLUSTER_SECRET: OLD });
    await waitFor('the keys', () => controls[1].output().includes('sealed with the present clusterSecret'));
    (await playNumbered(edges[0].url(`paid/show?token=${oldToken}`))).close();
    await step({ SECOND_CLUSTER_SECRET: undefined });

    await expect(playNumbered(edges[0].url(`paid/show?token=${oldToken}`))).rejects.toThrow('not valid');
    (await playNumbered(edges[0].url(`paid/show?token=${await tokenFor()}`))).close();
    publishWithFfmpeg(clip, edges[0].url('paid/show').replace('//', `//${key.id}:${key.key}@`));
    await stage.ownerOf('paid/show');
    expect(stage.logs()).not.toMatch(new RegExp(`${OLD}|${NEW}|missed its heartbeats`));
  },
);

test('a node that has lost its last secret in common with control is not ready, until it has one again', async () => {
  const stage = await startOwnStage();
  const [edge] = stage.edges;
  await give(edge, { CLUSTER_SECRET: NEW });
  await waitFor('the edge to be unready', async () => (await readiness(edge)).includes('clusterSecret'));
  await waitFor('it to leave', async () => (await stage.api.get('/v1/nodes')).items.length === 3);
  await give(edge, { SECOND_CLUSTER_SECRET: OLD });
  await edge.ready();
  await stage.publish(stage.origins[0]);
  await stage.watch([edge]);
});

test('an API token is replaced while both work', async () => {
  const serve = await (await startMember('serve', ownSecrets())).ready();
  const statuses = () =>
    Promise.all([API_TOKEN, NEW].map(async (token) => (await serve.api.request('GET', '/v1/apps', { token })).status));
  expect(await statuses()).toEqual([200, 401]);
  await give(serve, { SECOND_API_TOKEN: NEW });
  expect(await statuses()).toEqual([200, 200]);
  await give(serve, { API_TOKEN: NEW, SECOND_API_TOKEN: undefined });
  expect(await statuses()).toEqual([401, 200]);
  await give(serve, { SECOND_API_READ_TOKEN: API_TOKEN });
  expect(await statuses()).toEqual([200, 200]);
  expect((await serve.api.request('PUT', '/v1/apps/live', { body: {} })).status).toBe(403);
});

test('once encryption is switched on, the NATS password neither reads the policy nor gives orders', async () => {
  const released = await releasedBuild();
  const stage = await startOwnStage();
  const { api, edges } = stage;
  const publisher = await stage.publish(edges[0]);
  const viewers = await stage.watch(edges);
  const intruder = connect(stage.nats.port, '127.0.0.1');
  defer(() => intruder.destroy());
  let overheard = '';
  intruder.on('data', (bytes) => {
    overheard += bytes;
    if (bytes.includes('PING')) intruder.write('PONG\r\n');
  });
  intruder.write('CONNECT {"verbose":false}\r\nSUB > 1\r\n');
  async function ask(subject, body) {
    const [payload, inbox] = [JSON.stringify({ version: 1, body }), `intruder.${overheard.length}`];
    intruder.write(`PUB ${subject} ${inbox} ${payload.length}\r\n${payload}\r\n`);
    return (await waitFor('a reply', () => new RegExp(`MSG ${inbox} .*\r\n(.*)\r\n`).exec(overheard)))[1];
  }
  await api.post('/v1/restreams', { path: 'live/other', url: 'rtmp://127.0.0.1:1/app/first-key' });
  expect(await ask('headwater.control.policy', { offset: 0 })).toContain('first-key');

  for (const mode of ['on', 'required']) {
    for (const member of [...stage.nodes(), ...stage.controls]) await give(member, { NATS_ENCRYPTION: mode });
  }
  overheard = '';
  await api.post('/v1/restreams', { path: 'live/other', url: 'rtmp://127.0.0.1:1/app/second-key' });
  await stage.add('edge', { NATS_ENCRYPTION: 'required' });
  for (const subject of ['headwater.control.policy', `headwater.node.${edges[0].id}.policy`]) {
    expect(await ask(subject, { offset: 0 })).toContain('nats.encryption is required');
  }
  expect(await ask(`headwater.node.${edges[0].id}.drain`, {})).toContain('nats.encryption is required');
  expect(overheard).toContain('headwater.control.heartbeat');
  expect(overheard).not.toMatch(/first-key|second-key/);
  await expectWhole(publisher, viewers);

  const old = await startMember('edge', { NATS_URL: stage.nats.url }, released.command);
  await waitFor('the released edge to say why', () => old.output().includes('nats.encryption is required'));
});
