import { expect, test } from 'vitest';
import { Flow } from './flow.ts';

const LIVE = { publishId: 'one', sequence: 0, timestampMs: 0 };
const PIECE_BYTES = 50_000;

/** A link of 1,000 bytes a millisecond with a round trip of 150 ms, and nothing in flight. */
function startFlow(): Flow {
  const flow = new Flow();
  flow.sent(150_000, LIVE, 0);
  flow.acknowledge(1, 150);
  return flow;
}

test('backfill may probe a link that live frames have not filled', () => {
  const flow = startFlow();
  flow.sent(400_000, LIVE, 150);
  expect(flow.hasSpareRoom).toBe(true);
  flow.sent(PIECE_BYTES, undefined, 150);
  expect(flow.hasSpareRoom).toBe(false);
});

test('once they have, it waits until the queue on the link is short', () => {
  const flow = startFlow();
  while (flow.hasRoom) flow.sent(PIECE_BYTES, LIVE, 150);
  flow.acknowledge(3, 400);
  expect([flow.hasRoom, flow.hasSpareRoom]).toEqual([true, false]);
  flow.acknowledge(10, 750);
  expect(flow.hasSpareRoom).toBe(true);
});
