import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { connect as connectTls } from 'node:tls';
import { beforeAll, describe, expect, test } from 'vitest';
import { defer, withCleanup } from './cleanup.ts';
import { frameHashes, makeClip, playWithFfmpeg, publishWithFfmpeg } from './ffmpeg.ts';
import { temporaryFolder } from './folders.ts';
import { listen } from './listen.ts';
import { startNats, startNatsCluster } from './nats.ts';
import { startNginx } from './nginx.ts';
import { isListening } from './ports.ts';
import { run, runOrThrow } from './process.ts';
import { startProxy } from './proxy.ts';
import { startRedis, startSentinel } from './redis.ts';
import { waitFor } from './wait.ts';

describe('clean-up', () => {
  let shared;
  let ownFolder;
  beforeAll(async () => {
    shared = await startRedis();
  });

  test('runs in reverse order, past a failure', async () => {
    const order = [];
    const scope = withCleanup(async () => {
      defer(() => order.push('first'));
      defer(() => Promise.reject(new Error('stuck')));
      defer(() => order.push('last'));
    });
    await expect(scope).rejects.toThrow('stuck');
    expect(order).toEqual(['last', 'first']);
  });

  test('a restarted Redis is empty', async () => {
    ownFolder = temporaryFolder();
    await shared.command('SET', 'a', 1);
    await shared.restart();
    expect(await shared.command('DBSIZE')).toBe(0);
  });

  test("ends what the last test started, and keeps what is the file's", async () => {
    expect(existsSync(ownFolder)).toBe(false);
    expect(await shared.command('PING')).toBe('PONG');
  });
});

test('waitFor gives up on a condition that hangs, and reports one that throws', async () => {
  await expect(waitFor('ever', () => new Promise(() => {}), 30)).rejects.toThrow('waiting for ever');
  await expect(waitFor('luck', () => Promise.reject(new Error('none')), 30)).rejects.toThrow('none');
});

test('run gives the exit code and both outputs', async () => {
  const result = await run('sh', ['-c', 'echo $WORD; echo err >&2; exit 3'], { env: { WORD: 'out' } });
  expect(result).toMatchObject({ code: 3, stdout: 'out\n', output: expect.stringContaining('err') });
});

test('Redis with a password and TLS', async () => {
  const redis = await startRedis({ password: 'p@ss word', tls: true });
  expect(redis.url).toBe(`rediss://:p%40ss%20word@127.0.0.1:${redis.port}`);
  const tls = ['-p', `${redis.port}`, '--tls', '--cacert', redis.certificates.caFile];
  expect((await run('redis-cli', [...tls, 'PING'])).output).toContain('NOAUTH');
  await redis.kill();
  await expect(redis.command('PING')).rejects.toThrow();
});

test('Sentinel promotes the replica', async () => {
  const sentinel = await startSentinel({ password: 'secret' });
  const first = await sentinel.master();
  await first.kill();
  await waitFor('another master', async () => (await sentinel.master()) !== first, 30_000);
  expect(await (await sentinel.master()).command('SET', 'a', 1)).toBe('OK');
});

test('NATS with credentials and TLS, after a restart', async () => {
  const nats = await startNats({ user: 'ada', password: 'secret', tls: true });
  await nats.restart();
  const socket = connect(nats.port, '127.0.0.1');
  expect(`${await once(socket, 'data')}`).toContain('"auth_required":true');
  const secure = connectTls({ socket, host: '127.0.0.1', ca: readFileSync(nats.certificates.caFile) });
  defer(() => secure.destroy());
  secure.write('CONNECT {"user":"ada","pass":"secret","verbose":false}\r\nPING\r\n');
  expect(`${await once(secure, 'data')}`).toContain('PONG');
});

test('a NATS cluster loses one server alone', async () => {
  const { servers } = await startNatsCluster(3);
  await servers[0].kill();
  expect(await Promise.all(servers.map(({ port }) => isListening(port)))).toEqual([false, true, true]);
});

test('clips have B-frames, the tracks asked for, and no two frames alike', async () => {
  const clip = await makeClip({ seconds: 2 });
  expect(await runOrThrow('ffprobe', ['-show_entries', 'frame=pict_type', clip])).toContain('pict_type=B');
  const { video, audio } = await frameHashes(clip);
  expect(new Set(video).size).toBe(60);
  expect(new Set(audio).size).toBe(audio.length);
  expect(await frameHashes(await makeClip({ seconds: 2, video: false }))).toEqual({ video: [], audio });
});

test('ffmpeg publishes and plays through nginx', async () => {
  const nginx = await startNginx({ applications: 'application live { live on; play_restart on; }' });
  const clip = await makeClip({ seconds: 2 });
  const copy = join(temporaryFolder(), 'copy.flv');
  const viewer = playWithFfmpeg(`${nginx.url}/live/show`, copy);
  await waitFor('the viewer', () => nginx.output().includes("play: name='show'"));
  expect((await publishWithFfmpeg(clip, `${nginx.url}/live/show`).exited).code).toBe(0);
  await viewer.exited;
  expect(await frameHashes(copy)).toEqual(await frameHashes(clip));
});

test('the proxy holds bytes back while cut, and resets connections', async () => {
  const echo = createServer((socket) => socket.on('error', () => socket.destroy()).pipe(socket));
  const proxy = await startProxy(await listen(echo));
  let received = '';
  const client = connect(proxy.port, '127.0.0.1').on('data', (bytes) => {
    received += bytes;
  });
  client.write('a');
  await waitFor('the echo', () => received === 'a');
  proxy.cut();
  client.write('b');
  await expect(waitFor('a leak', () => received === 'ab', 200)).rejects.toThrow('timed out');
  proxy.restore();
  await waitFor('the held byte', () => received === 'ab');
  proxy.resetConnections();
  expect((await once(client, 'error'))[0].code).toBe('ECONNRESET');
});
