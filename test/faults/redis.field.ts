import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startCluster } from '../kit/cluster.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { startMember } from '../kit/headwater.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { startProxy } from '../kit/proxy.ts';
import { startRedis, startSentinel } from '../kit/redis.ts';
import { waitFor } from '../kit/wait.ts';

const readiness = async (member) => {
  const response = await member.ops('/readyz');
  return `${response.status} ${await response.text()}`;
};
const until = (member, pattern) =>
  waitFor(`${member.id} to say ${pattern}`, async () => {
    expect(await readiness(member)).toMatch(pattern);
    return true;
  });

test('routing stays reachable through an outage that all replicas share, and avoids a replica that alone has one', async () => {
  const redis = await startRedis();
  const door = await startProxy(redis.port);
  const cluster = await startCluster({
    origins: 0,
    controls: [{}, { REDIS_URL: `redis://127.0.0.1:${door.port}` }],
    variables: { REDIS_URL: redis.url },
  });
  const [first, second] = cluster.controls;
  const expectRouting = async (pattern) => {
    for (const control of [first, second]) {
      await until(control, pattern);
      expect((await control.api.get('/v1/route?path=live/show')).node).toBe(cluster.edges[0].id);
    }
  };

  door.cut();
  await until(second, /^503 .*Redis/);
  door.restore();
  await expectRouting(/^200 ready\n/);

  await redis.command('CONFIG', 'SET', 'min-replicas-to-write', 1);
  await expectRouting(/^200 ready, but Redis refuses writes: NOREPLICAS/);

  await redis.kill();
  await expectRouting(/^200 ready, but cannot use Redis/);
  const newcomer = await startMember('control', { REDIS_URL: redis.url, NATS_URL: cluster.nats.url });
  await until(newcomer, /^503 cannot use Redis/);
  await redis.restart();
  await waitFor('the edge to be known again', () => newcomer.api.get('/v1/route?path=live/show'));
  await waitFor('routing', () => expectRouting(/^200 ready\n/).then(() => true));

  await cluster.nats.kill();
  await expectRouting(/^200 ready, but .*NATS/);
});

test('the password changes under a playing stream, with Sentinel over TLS, and a failover follows', async () => {
  const { addresses, name, servers, sentinels, master } = await startSentinel({ password: 'old-password', tls: true });
  const folder = temporaryFolder();
  const setPassword = (password) => {
    writeFileSync(join(folder, 'HEADWATER_REDIS_URL'), `rediss://:${password}@unused/2`);
    writeFileSync(join(folder, 'HEADWATER_REDIS_SENTINEL_PASSWORD'), password);
  };
  setPassword('old-password');
  const cluster = await startCluster({
    controls: [{ SECRETS_DIR: folder }],
    // It has to learn of the other two.
    variables: {
      REDIS_SENTINELS: addresses[0],
      REDIS_SENTINEL_NAME: name,
      REDIS_CA_FILE: servers[0].certificates.caFile,
    },
  });
  const [control] = cluster.controls;
  const publisher = await publishNumbered(cluster.origins[0].url('live/show'));
  const viewer = await playNumbered(cluster.edges[0].url('live/show'));
  const onEach = (members, ...command) => Promise.all(members.map((member) => member.command(...command)));

  await onEach([...servers, ...sentinels], 'ACL', 'SETUSER', 'default', '>new-password');
  setPassword('new-password');
  while (!control.output().includes('connected to Redis with the changed settings')) await control.api.get('/v1/apps');
  await onEach(servers, 'CONFIG', 'SET', 'masterauth', 'new-password');
  await onEach(sentinels, 'SENTINEL', 'SET', name, 'auth-pass', 'new-password');
  await onEach(sentinels, 'SENTINEL', 'CONFIG', 'SET', 'sentinel-pass', 'new-password');
  await onEach([...servers, ...sentinels], 'ACL', 'SETUSER', 'default', '<old-password');
  await publishNumbered(cluster.origins[0].url('live/next'));
  expect(control.output()).not.toMatch(/cannot use Redis|refuses writes/);

  for (const member of [...servers, ...sentinels]) member.usePassword('new-password');
  await Promise.all([servers[0].kill(), sentinels[0].kill()]);
  await waitFor('the replica to be promoted', async () => (await master()) === servers[1], 60_000);
  await waitFor('control to follow', () => control.api.put('/v1/apps/after', {}));
  await viewer.waitForFrame(publisher.sent());
  expect(viewer.flaws()).toEqual([]);
  expect(cluster.logs()).not.toContain('-password');
});

test('control leaves a master that hands over, before that one has been demoted', async () => {
  const { addresses, name, servers, sentinels } = await startSentinel();
  const variables = { REDIS_SENTINELS: addresses.join(','), REDIS_SENTINEL_NAME: name };
  await startCluster({ origins: 0, edges: 0, variables });
  await waitFor('a failover to start', () => sentinels[1].command('SENTINEL', 'FAILOVER', name));
  await waitFor('control to write to the new master', async () => {
    return /cmd=eval/.test(await servers[1].command('CLIENT', 'LIST', 'TYPE', 'normal'));
  });
  expect(await servers[0].command('ROLE')).toContain('master');
});

test('DEBUG=* does not make ioredis print its commands', async () => {
  const cluster = await startCluster({ origins: 0, edges: 0, controls: 0 });
  const variables = { REDIS_URL: cluster.redis.url, NATS_URL: cluster.nats.url };
  const control = await startMember('control', variables, undefined, {
    address: '127.0.0.1',
    launcher: ['env', 'DEBUG=*'],
  });
  await control.ready();
  await control.api.post('/v1/restreams', { path: 'live/show', url: 'rtmp://127.0.0.1/app/stream-key' });
  expect(control.output()).not.toMatch(/ioredis:redis|stream-key/);
});
