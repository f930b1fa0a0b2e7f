import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { createMetrics, listen, StartError, startOpsServer } from './index.ts';

const host = '127.0.0.1';

async function start(options) {
  const server = await startOpsServer({
    host,
    port: 0,
    unreadyReason: () => undefined,
    metrics: async () => '',
    ...options,
  });
  onTestFinished(() => server.close());
  async function get(path) {
    const response = await fetch(`http://${host}:${server.port}${path}`);
    return `${response.status} ${await response.text()}`;
  }
  return { port: server.port, get };
}

test('is healthy while unready, and says why it is unready', async () => {
  let reason = 'waiting for NATS';
  const { get } = await start({ unreadyReason: async () => reason });
  expect(await get('/healthz')).toBe('200 ok\n');
  expect(await get('/readyz')).toBe('503 waiting for NATS\n');
  reason = undefined;
  expect(await get('/readyz?verbose')).toBe('200 ready\n');
  expect(await get('/other')).toMatch(/^404/);
});

test('a failing callback fails that request alone', async () => {
  const { get } = await start({ metrics: () => Promise.reject(new Error('a worker is gone')) });
  expect(await get('/metrics')).toBe('500 a worker is gone\n');
  expect(await get('/healthz')).toBe('200 ok\n');
});

test('serves process metrics and samples event-loop lag', async () => {
  const registry = createMetrics();
  const { get } = await start({ metrics: () => registry.metrics() });
  expect(await get('/metrics')).toContain('process_cpu_seconds_total');
  await expect.poll(() => get('/metrics'), { timeout: 10_000 }).toMatch(/headwater_event_loop_lag_seconds_count [1-9]/);
});

test('a port in use is named with its setting', async () => {
  const { port } = await start();
  await expect(listen(createServer(), { host, port, setting: 'rtmpPort' })).rejects.toThrow(
    new StartError(
      `cannot listen on ${host}:${port} (rtmpPort): the port is in use; choose another with --rtmp-port or HEADWATER_RTMP_PORT`,
      { cause: expect.objectContaining({ code: 'EADDRINUSE' }) },
    ),
  );
});

test.each(['EADDRNOTAVAIL', 'ENOTFOUND'])('%s points at the host setting', async (code) => {
  const server = createServer();
  server.listen = () => {
    process.nextTick(() => server.emit('error', Object.assign(new Error(code), { code })));
    return server;
  };
  await expect(listen(server, { host: '::1', port: 1, setting: 'apiPort' })).rejects.toThrow(/\[::1\]:1 .* --host/);
});
