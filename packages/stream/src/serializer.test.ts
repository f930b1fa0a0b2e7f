import { expect, test } from 'vitest';
import { createStream } from './frames.fixture.ts';
import { defaultTracks, SerializerPool } from './serializer.ts';

test('streams that share a serializer keep their frames apart, even when one is written while the other delivers', () => {
  const pool = new SerializerPool();
  const [one, other] = [createStream({}, pool), createStream({}, pool)];
  const [first, second, elsewhere] = [one.watch(), one.watch(), other.watch()];
  const otherFeed = other.publish();
  first.write = () => otherFeed.send('V K500');
  one.publish().send('V K0');

  expect([second.writes, elsewhere.writes]).toEqual([['V K0'], ['V K500']]);
  expect(other.encodings()).toBe(0);
});

test('a serializer lasts as long as someone uses it', () => {
  const pool = new SerializerPool();
  const acquire = () => pool.acquire({ key: 'any', encode: String }, defaultTracks);
  const serializer = acquire();
  pool.release(acquire());
  expect(acquire()).toBe(serializer);

  pool.release(serializer);
  pool.release(serializer);
  expect(acquire()).not.toBe(serializer);
});
