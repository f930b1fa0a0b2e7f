import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../kit/folders.ts';
import { startMember, startServe } from '../kit/headwater.ts';
import { startNats } from '../kit/nats.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { startRedis } from '../kit/redis.ts';
import { waitFor } from '../kit/wait.ts';

async function failureOf(role, variables) {
  const member = await startMember(role, { LOG_LEVEL: 'error', ...variables });
  expect((await member.exited).code).toBe(1);
  const lines = member.output().trimEnd().split('\n');
  expect(lines).toHaveLength(1);
  return lines[0];
}

test('serve prints what to paste, carries a stream, and exits at once when it is idle', async () => {
  const serve = await startServe({ API_TOKEN: undefined });
  await waitFor('the welcome', () => serve.stdout().includes('ffplay'));
  expect(serve.stdout()).toContain(`ffplay ${serve.url('live/show')}`);
  const token = /Bearer (\w+)/.exec(serve.stdout())[1];

  const viewer = await playNumbered(serve.url('live/show'));
  const publisher = await publishNumbered(serve.url('live/show'));
  await viewer.waitForFrame(10);
  expect(viewer.pictures()[0].number).toBe(0);
  expect((await serve.api.request('GET', '/v1/streams/live/show', { token })).body).toMatchObject({
    origin: serve.id,
    viewers: 1,
  });
  expect((await serve.ops('/healthz')).status).toBe(200);

  publisher.close();
  viewer.close();
  expect(await serve.stop()).toEqual({ code: 0, signal: null });
});

test('each mistake at the start gets one line that names it', async () => {
  const running = await startServe();
  for (const name of ['RTMP_PORT', 'API_PORT', 'OPS_PORT']) {
    expect(await failureOf('serve', { [name]: running.variables[name] })).toMatch(
      new RegExp(`port is in use.*HEADWATER_${name}`),
    );
  }
  expect(await failureOf('serve', { TICK_MZ: 5 })).toMatch(/HEADWATER_TICK_MZ.*HEADWATER_TICK_MS/);
  expect(await failureOf('origin', {})).toContain('HEADWATER_NATS_URL');
  expect(await failureOf('edge', { NATS_URL: 'nats://127.0.0.1:1', CLUSTER_SECRET: undefined })).toContain(
    'HEADWATER_CLUSTER_SECRET',
  );
  expect(await failureOf('control', { NATS_URL: 'nats://127.0.0.1:1', NATS_CA_FILE: '/no/such/file' })).toContain(
    'nats.caFile',
  );
});

test.each([
  ['{"format": 1, "version"', 'it is not JSON'],
  ['{"format": 2}', 'upgrade Headwater'],
])('serve does not start empty over the stored configuration %s', async (content, complaint) => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'configuration.json'), content);
  expect(await failureOf('serve', { DATA_DIR: folder })).toContain(complaint);
});

test('members wait for NATS and Redis, alive but not ready, and say why once', async () => {
  const [nats, redis] = [
    await startNats({ user: 'node', password: 'nats-password' }),
    await startRedis({ password: 'redis-password' }),
  ];
  await Promise.all([nats.kill(), redis.kill()]);
  const variables = { NATS_URL: nats.url, REDIS_URL: redis.url };
  const [control, origin] = [await startMember('control', variables), await startMember('origin', variables)];
  const unreadyReason = async (member) => {
    const response = await member.ops('/readyz');
    return response.status === 503 && response.text();
  };
  await waitFor('control to miss Redis', async () => (await unreadyReason(control)).includes('Redis at 127.0.0.1'));
  await waitFor('the origin to miss NATS', async () => (await unreadyReason(origin)).includes('NATS'));
  expect((await origin.ops('/healthz')).status).toBe(200);
  await expect(publishNumbered(origin.url('live/early'))).rejects.toThrow('not yet joined the cluster');

  await Promise.all([nats.restart(), redis.restart()]);
  await Promise.all([control.ready(), origin.ready()]);
  await publishNumbered(origin.url('live/early'));
  expect(control.output().match(/cannot use Redis/g)).toHaveLength(1);
  expect(origin.output().match(/cannot use NATS/g)).toHaveLength(1);
  expect(control.output() + origin.output()).not.toMatch(/-password|\bat .*:\d+:\d+/);
});

test('bytes that are not RTMP end that connection alone', async () => {
  const serve = await startServe();
  const publisher = await publishNumbered(serve.url('live/show'));
  const viewer = await playNumbered(serve.url('live/show'));
  const browser = connect(serve.rtmpPort, '127.0.0.1').resume();
  browser.write('GET / HTTP/1.1\r\n\r\n');
  await once(browser, 'close');

  await viewer.waitForFrame(publisher.sent() + 5);
  expect(viewer.flaws()).toEqual([]);
  expect(serve.output().match(/connection closed: .*RTMP/g)).toHaveLength(1);
});
