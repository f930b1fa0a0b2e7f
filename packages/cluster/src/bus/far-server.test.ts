import { expect, test } from 'vitest';
import { defer } from '../../../../test/kit/cleanup.ts';
import { silentLog } from '../../../../test/kit/log.ts';
import { startNats } from '../../../../test/kit/nats.ts';
import { startProxy } from '../../../../test/kit/proxy.ts';
import { waitFor } from '../../../../test/kit/wait.ts';
import { NatsBus } from './nats-bus.ts';
import { HEARTBEAT_SUBJECT } from './nats-dialer.ts';

const FAR_MS = 800;

/** A bus at the given distance from a real server, on which it answers `ask` from close by. */
async function connectAt(roundTripMs: number) {
  const nats = await startNats();
  const proxy = await startProxy(nats.port);
  proxy.setRoundTrip(roundTripMs);
  const [near, bus] = [nats.port, proxy.port].map(
    (port) => new NatsBus({ urls: [`nats://127.0.0.1:${port}`], name: 'test' }, silentLog),
  );
  defer(() => Promise.all([near.close(), bus.close()]));
  near.serve('ask', async () => 'here');
  await waitFor('NATS', () => near.connected && bus.connected, 20_000);
  const reconnects = { count: 0 };
  bus.onReconnect(() => reconnects.count++);
  return { bus, proxy, reconnects };
}

test.concurrent('a far bus connects, and a limit shorter than the round trip holds from the first request', async () => {
  const { bus } = await connectAt(FAR_MS);
  expect(await bus.request('ask', '', 500)).toBe('here');
  expect(bus.roundTripMs).toBeGreaterThan(0.95 * FAR_MS);
  expect(bus.roundTripMs).toBeLessThan(2 * FAR_MS);
});

test.concurrent('the measure follows a route that grows longer, and one that grows shorter', async () => {
  const { bus, proxy, reconnects } = await connectAt(0);
  proxy.setRoundTrip(FAR_MS);
  await waitFor('the measure to rise', () => bus.roundTripMs > 0.95 * FAR_MS);
  expect(await bus.request('ask', '', 500)).toBe('here');
  proxy.setRoundTrip(0);
  await waitFor('the measure to fall', () => bus.roundTripMs < 100);
  expect(reconnects.count).toBe(0);
});

test.concurrent('a far bus outlasts a stall that a near one would leave, and its measure ignores it', async () => {
  const { bus, proxy, reconnects } = await connectAt(FAR_MS);
  await bus.roundTrip(1000);
  proxy.cut();
  // This times out after the allowance alone, 2.4 s.
  await expect(bus.request('ask', '', 0)).rejects.toMatchObject({ reason: 'timeout' });
  proxy.restore();
  for (let count = 0; count < 3; count++) {
    expect(await bus.request('ask', '', 500)).toBe('here');
    expect(bus.roundTripMs).toBeLessThan(1.5 * FAR_MS);
  }
  expect(reconnects.count).toBe(0);
});

test.concurrent.each([
  ['near', 0, 3000],
  ['far', FAR_MS, 6000],
])('a %s bus leaves a stalled server, and returns', async (_, roundTripMs, limitMs) => {
  const { bus, proxy, reconnects } = await connectAt(roundTripMs);
  proxy.cut();
  const cutMs = performance.now();
  await waitFor('the server to be left', () => !bus.connected);
  expect(performance.now() - cutMs).toBeLessThan(limitMs);
  proxy.restore();
  await waitFor('the reconnection', () => reconnects.count === 1);
  expect(await bus.request('ask', '', 500)).toBe('here');
});

test.concurrent('a bus reconnects to a server that became far while it was away', async () => {
  const { bus, proxy, reconnects } = await connectAt(0);
  proxy.setRoundTrip(FAR_MS + 200);
  proxy.resetConnections();
  await waitFor('the reconnection', () => reconnects.count === 1, 30_000);
  await waitFor('a new measure', () => bus.roundTripMs > FAR_MS);
});

test.concurrent('a near bus finds control through a far server, and moves there', async () => {
  const [near, far] = await Promise.all([startNats(), startNats()]);
  const proxy = await startProxy(far.port);
  proxy.setRoundTrip(550);
  const options = [near, far, near].map(({ url }) => ({ urls: [url], name: 'test' }));
  const [nearControl, farControl, node] = options.map((own) => new NatsBus(own, silentLog));
  defer(() => Promise.all([nearControl.close(), farControl.close(), node.close()]));
  nearControl.serve(HEARTBEAT_SUBJECT, async () => 'near');
  farControl.serve(HEARTBEAT_SUBJECT, async () => 'far');
  const isHeardBy = async (name) => (await node.request(HEARTBEAT_SUBJECT, '', 600)) === name;
  await waitFor('the near control', () => isHeardBy('near'));
  options[2].urls = [`nats://127.0.0.1:${proxy.port}`];
  await waitFor('the far control', () => isHeardBy('far'), 25_000);
});
