import { LocalBus } from '@headwater/cluster';
import { Registry } from '@headwater/runtime';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { silentLog } from '../../../test/kit/log.ts';
import { observeRelays, RelayStatus } from './relay-status.ts';

beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'] }));
afterEach(() => void vi.useRealTimers());

function watchRelay() {
  const node = { id: 'origin', bus: new LocalBus(), log: silentLog };
  const status = new RelayStatus(node, 'source', { id: 'one', path: 'live/show' });
  const metrics = new Registry();
  observeRelays(metrics, () => [status]);
  const read = async () => {
    const [relays, failing] = await metrics.getMetricsAsJSON();
    return [relays.values[0].labels.state, failing.values[0].value];
  };
  return { status, read };
}

test('a relay that is no longer tried here stops counting as failed, and keeps its last error', async () => {
  const { status, read } = watchRelay();
  status.fail(new Error('refused'), 60_000);
  vi.advanceTimersByTime(61_000);
  expect(await read()).toEqual(['failed', 1]);
  vi.advanceTimersByTime(5000);
  expect(await read()).toEqual(['idle', 0]);
  expect(status.report()).toMatchObject({ state: 'idle', lastError: 'refused', retryAt: undefined });
});

test('a relay is failing through its retries, or when its first attempt hangs, until it is live', async () => {
  const { status, read } = watchRelay();
  status.enter('connecting');
  expect(await read()).toEqual(['connecting', 0]);
  vi.advanceTimersByTime(31_000);
  expect(await read()).toEqual(['connecting', 1]);
  status.fail(new Error('refused'));
  status.enter('connecting');
  expect(await read()).toEqual(['connecting', 1]);
  status.enter('live');
  expect(await read()).toEqual(['live', 0]);
});
