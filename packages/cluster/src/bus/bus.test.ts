import { describe, expect, test } from 'vitest';
import { defer } from '../../../../test/kit/cleanup.ts';
import { silentLog } from '../../../../test/kit/log.ts';
import { startNats } from '../../../../test/kit/nats.ts';
import { waitFor } from '../../../../test/kit/wait.ts';
import { LocalBus } from './local-bus.ts';
import { NatsBus } from './nats-bus.ts';

async function connectTo(nats) {
  const bus = new NatsBus({ urls: [nats.url], name: 'test' }, silentLog);
  defer(() => bus.close());
  await waitFor('NATS', () => bus.connected);
  return bus;
}

describe.each([
  ['in process', async () => new LocalBus()],
  ['over NATS', async () => connectTo(await startNats({ password: 'a t@ken' }))],
])('the bus %s', (_, createBus) => {
  test('gives each request to one of those who serve it', async () => {
    const bus = await createBus();
    const served = [];
    for (const name of ['a', 'b']) bus.serve('ask', async (payload) => served.push(name) && `${payload}!`);
    const replies = await Promise.all(Array.from({ length: 40 }, (_, index) => bus.request('ask', `é${index}`, 5000)));
    expect(replies).toEqual(replies.map((_, index) => `é${index}!`));
    expect([served.length, new Set(served).size]).toEqual([40, 2]);
  });

  test('gives a request to all who serve together, and takes the first answer', async () => {
    const bus = await createBus();
    bus.serve('ask', () => new Promise((resolve) => defer(() => resolve('late'))), { together: true });
    bus.serve('ask', async () => 'soon', { together: true });
    const replies = await Promise.all(Array.from({ length: 20 }, () => bus.request('ask', '', 5000)));
    expect(new Set(replies)).toEqual(new Set(['soon']));
  });

  test('tells nobody being there from nobody answering', async () => {
    const bus = await createBus();
    const stop = bus.serve('ask', () => new Promise((resolve) => defer(() => resolve(''))));
    await expect(bus.request('ask', '', 50)).rejects.toMatchObject({ reason: 'timeout' });
    stop();
    await expect(bus.request('ask', '', 5000)).rejects.toMatchObject({ reason: 'nobody' });
  });

  test('gives each event to all who subscribe, in order, later', async () => {
    const bus = await createBus();
    const heard = { stays: [], leaves: [] };
    bus.subscribe('news', (payload) => heard.stays.push(payload));
    const leave = bus.subscribe('news', (payload) => heard.leaves.push(payload));
    bus.publish('news', '1');
    bus.publish('other', 'x');
    expect(heard.stays).toEqual([]);
    await bus.roundTrip(5000);
    leave();
    bus.publish('news', '2');
    await bus.roundTrip(5000);
    expect(heard).toEqual({ stays: ['1', '2'], leaves: ['1'] });
  });
});

test('NATS: requests fail at once while it is down, and subscriptions are back when it is', async () => {
  const nats = await startNats();
  const bus = await connectTo(nats);
  let reconnects = 0;
  bus.onReconnect(() => reconnects++);
  bus.serve('ask', async () => 'here');
  await nats.kill();
  await waitFor('the loss', () => !bus.connected);
  await expect(bus.request('ask', '', 60_000)).rejects.toMatchObject({ reason: 'disconnected' });
  await nats.restart();
  await waitFor('the reconnection', () => reconnects === 1);
  expect(await bus.request('ask', '', 5000)).toBe('here');
});

test('NATS: a bus that is closing answers what has already arrived', async () => {
  const nats = await startNats();
  const [server, client] = [await connectTo(nats), await connectTo(nats)];
  server.serve('ask', async () => {
    void server.close();
    await client.roundTrip(5000);
    return 'still';
  });
  await server.roundTrip(5000);
  expect(await client.request('ask', '', 5000)).toBe('still');
});
