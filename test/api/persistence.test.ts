import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startCluster } from '../kit/cluster.ts';
import { COMMAND, startMember, startServe } from '../kit/headwater.ts';
import { startNats } from '../kit/nats.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { run } from '../kit/process.ts';
import { startProxy } from '../kit/proxy.ts';
import { waitFor } from '../kit/wait.ts';

test('an emptied Redis leaves a protected stream protected, even on an edge that starts afterwards', async () => {
  const cluster = await startCluster({ controls: 2 });
  await cluster.api.put('/v1/apps/paid', { playAuth: 'token', publishAuth: 'key' });
  const { key } = await cluster.api.post('/v1/keys', { path: 'paid/show' });
  const { token } = await cluster.api.post('/v1/tokens', { path: 'paid/show' });
  const publisher = await publishNumbered(cluster.origins[0].url(`paid/${key}`));

  await cluster.redis.command('FLUSHALL');
  // A write that lands on the empty store would give nodes a newer policy without the app.
  const [newcomer] = await Promise.all([cluster.add('edge'), cluster.api.put('/v1/apps/other', {})]);
  for (const edge of [cluster.edges[0], newcomer]) {
    await expect(playNumbered(edge.url('paid/show'))).rejects.toThrow('needs a token');
    await (await playNumbered(edge.url(`paid/show?token=${token}`))).waitForFrame();
  }
  await expect(publishNumbered(newcomer.url('paid/other'))).rejects.toThrow('needs a key');
  expect(publisher.isConnected()).toBe(true);
  expect((await cluster.api.get('/v1/apps')).items.map(({ app }) => app)).toEqual(['other', 'paid']);
  expect(await cluster.redis.command('HGET', 'headwater:configuration', 'format')).toBe('1');

  expect(await cluster.controls[1].metric('headwater_configuration_lost')).toBe(1);
  await cluster.api.post('/v1/configuration/acknowledge-loss');
  expect(await cluster.controls[1].metric('headwater_configuration_lost')).toBe(0);

  await cluster.redis.command('HSET', 'headwater:configuration', 'format', 2);
  const older = await startMember('control', { REDIS_URL: cluster.redis.url, NATS_URL: cluster.nats.url });
  await waitFor('it to refuse the data', async () =>
    (await (await older.ops('/readyz')).text()).includes('upgrade Headwater'),
  );
});

test('a change made to an emptied Redis while every node is cut off does not unprotect a stream either', async () => {
  const nats = await startNats();
  const proxy = await startProxy(nats.port);
  const cutOff = [{ NATS_URL: `nats://127.0.0.1:${proxy.port}` }];
  const cluster = await startCluster({ origins: cutOff, edges: 0, variables: { NATS_URL: nats.url } });
  await cluster.api.put('/v1/apps/paid', { playAuth: 'token' });

  proxy.cut();
  await cluster.redis.command('FLUSHALL');
  await cluster.api.put('/v1/apps/since', { playAuth: 'token' });
  proxy.restore();
  await waitFor('the loss to be noticed', async () => (await cluster.api.get('/v1/configuration')).lostAt);
  const refusal = (path) =>
    playNumbered(cluster.origins[0].url(path)).then(
      () => '',
      ({ message }) => message,
    );
  await waitFor('the later change to arrive', async () => (await refusal('since/show')).includes('needs a token'));
  expect(await refusal('paid/show')).toContain('needs a token');

  const stranger = await startMember('edge', {
    NATS_URL: nats.url,
    CLUSTER_SECRET: 'another-secret-of-32-characters-or-more',
  });
  await waitFor('a node with another secret to be kept out', async () =>
    (await (await stranger.ops('/readyz')).text()).includes('clusterSecret'),
  );
  expect((await cluster.api.get('/v1/nodes')).items).toHaveLength(1);
});

test('serve keeps its policy, keys, tokens, relays and API token through kill -9', async () => {
  const first = await startServe({ CLUSTER_SECRET: undefined });
  await first.api.put('/v1/apps/paid', { playAuth: 'token', publishAuth: 'key' });
  const { key } = await first.api.post('/v1/keys', { path: 'paid/show' });
  const { token } = await first.api.post('/v1/tokens', { path: 'paid/show' });
  await first.api.post('/v1/restreams', { path: 'paid/show', url: first.url('copy/show') });
  await first.kill();

  const second = await startServe({ ...first.variables, API_TOKEN: undefined });
  await expect(publishNumbered(second.url('paid/show'))).rejects.toThrow('needs a key');
  await publishNumbered(second.url(`paid/${key}`));
  await expect(playNumbered(second.url('paid/show'))).rejects.toThrow('needs a token');
  for (const name of [`paid/show?token=${token}`, 'copy/show']) {
    await (await playNumbered(second.url(name))).waitForFrame();
  }

  const folder = String(first.variables.DATA_DIR);
  const ctl = await run(process.execPath, [COMMAND, 'ctl', 'keys'], {
    env: { HEADWATER_DATA_DIR: folder, HEADWATER_API_PORT: String(second.apiPort) },
  });
  expect(ctl).toMatchObject({ code: 0, stdout: expect.stringContaining('paid/show') });
  expect(JSON.parse(readFileSync(join(folder, 'configuration.json'), 'utf8')).format).toBe(1);
  for (const file of ['configuration.json', 'secrets.json']) expect(statSync(join(folder, file)).mode & 0o077).toBe(0);
});
