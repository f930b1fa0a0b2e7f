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

test("a link's width shows in how long a batch takes beyond the round trip, and is forgotten in time", () => {
  const flow = new Flow();
  flow.noteRoundTrip(150);
  flow.sent(PIECE_BYTES, LIVE, 0);
  flow.acknowledge(1, 200);
  expect(flow.widthBitsPerSecond).toBe(8_000_000);

  // Batches that are acknowledged together did not cross together.
  for (let tick = 0; tick < 5; tick++) flow.sent(PIECE_BYTES, LIVE, 1000 + 100 * tick);
  flow.acknowledge(6, 1600);
  expect(flow.widthBitsPerSecond).toBe(8_000_000);

  for (const [index, nowMs] of [11_000, 22_000].entries()) {
    flow.sent(PIECE_BYTES, LIVE, nowMs);
    flow.acknowledge(7 + index, nowMs + 350);
  }
  expect(flow.widthBitsPerSecond).toBe(2_000_000);
});
