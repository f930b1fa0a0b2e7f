/** Changes of the configuration among real processes, of this release and the last. */
import { createServer } from 'node:net';
import { expect, test } from 'vitest';
import { releasedBuild } from '../kit/builds.ts';
import { defer } from '../kit/cleanup.ts';
import { startCluster } from '../kit/cluster.ts';
import { COMMAND, startMember } from '../kit/headwater.ts';
import { listen } from '../kit/listen.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { run } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';

const released = await releasedBuild();

test('the API and ctl name a node that hangs, which gets the change when it wakes', async () => {
  const { api, controls, edges } = await startCluster();
  const [edge] = edges;
  const env = { HEADWATER_API_URL: api.baseUrl(), HEADWATER_API_TOKEN: String(controls[0].variables.API_TOKEN) };
  const ctl = (...words) => run(process.execPath, [COMMAND, 'ctl', ...words], { env });
  const { id } = await api.post('/v1/keys', { path: 'live/show' });

  edge.signal('SIGSTOP');
  defer(() => edge.signal('SIGCONT'));
  const [revoked, set] = await Promise.all([
    api.request('DELETE', `/v1/keys/${id}`),
    ctl('apps', 'set', 'paid', 'playAuth=token'),
  ]);
  expect([revoked.status, revoked.headers.get('headwater-unconfirmed')]).toEqual([204, edge.id]);
  expect(set).toMatchObject({ code: 0, output: expect.stringContaining(`not confirmed by ${edge.id}`) });

  edge.signal('SIGCONT');
  await waitFor('every node to confirm', async () => (await ctl('configuration', 'unconfirmed')).code === 0);
  await waitFor('the edge to refuse', () =>
    playNumbered(edge.url('paid/show')).then(
      (viewer) => viewer.close(),
      ({ message }) => message.includes('needs a token'),
    ),
  );
});

test('a policy of many pages and its changes reach nodes of both releases from replicas of both', async () => {
  const cluster = await startCluster({ origins: 1, edges: 0 });
  const restreams = Array.from({ length: 2000 }, (_, number) => {
    const record = { id: `r${number}`, path: `idle/${number}`, url: 'rtmp://127.0.0.1/a/b', createdAt: '' };
    return [record.id, JSON.stringify(record)];
  });
  await cluster.redis.command('HSET', 'headwater:configuration:restreams', ...restreams.flat());
  await cluster.redis.command('HSET', 'headwater:configuration', 'version', 1);
  const shared = { NATS_URL: cluster.nats.url, REDIS_URL: cluster.redis.url };
  const oldEdge = await startMember('edge', shared, released.command);
  await waitFor('the released edge', async () => (await oldEdge.ops('/readyz')).ok);
  const nodes = [oldEdge, cluster.origins[0]];

  const { headers } = await cluster.api.request('PUT', '/v1/apps/first', { body: { playAuth: 'token' } });
  expect(headers.get('headwater-unconfirmed')).toBeNull();
  for (const node of nodes) await expect(playNumbered(node.url('first/show'))).rejects.toThrow('needs a token');

  const oldControl = await startMember('control', shared, released.command);
  await waitFor('the released control', async () => (await oldControl.ops('/readyz')).ok);
  for (const [maker, revoker, node] of [
    [cluster.api, oldControl.api, cluster.origins[0]],
    [oldControl.api, cluster.api, oldEdge],
  ]) {
    const { key, id } = await maker.post('/v1/keys', { path: 'live/show' });
    expect((await cluster.api.get('/v1/keys?path=live/show')).items).toMatchObject([{ id }]);
    const publisher = await publishNumbered(node.url(`live/show?key=${key}`));
    await revoker.delete(`/v1/keys/${id}`);
    expect(await waitFor('the revocation', () => publisher.error())).toContain('revoked');
    await waitFor('the path to be free', async () => (await cluster.api.get('/v1/streams')).items.length === 0);
  }
  expect(await cluster.api.get('/v1/configuration')).not.toHaveProperty('lostAt');
});

test("a draining origin's restream does not dial again", async () => {
  const { api, origins } = await startCluster({ edges: 0 });
  const [origin] = origins;
  const dials = [];
  const port = await listen(createServer((socket) => dials.push(socket.resume())));
  const { id } = await api.post('/v1/restreams', { path: 'live/show', url: `rtmp://127.0.0.1:${port}/live/copy` });
  const publisher = await publishNumbered(origin.url('live/show'));
  await waitFor('the first dial', () => dials.length > 0);

  await api.post(`/v1/nodes/${origin.id}/drain`, {});
  dials[0].destroy();
  await waitFor('the restream to end', async () => (await api.get(`/v1/restreams/${id}`)).state === 'idle');
  expect([dials.length, publisher.isConnected()]).toEqual([1, true]);
});
