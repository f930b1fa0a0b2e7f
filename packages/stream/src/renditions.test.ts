import { expect, test } from 'vitest';
import { createStream } from './frames.fixture.ts';
import { defaultTracks } from './rendition.ts';
import { Renditions } from './renditions.ts';

test('streams that share a rendition keep their frames apart, even when one is written while the other delivers', () => {
  const renditions = new Renditions();
  const [one, other] = [createStream({}, renditions), createStream({}, renditions)];
  const [first, second, elsewhere] = [one.watch(), one.watch(), other.watch()];
  const otherFeed = other.publish();
  first.write = () => otherFeed.send('V K500');
  one.publish().send('V K0');

  expect([second.writes, elsewhere.writes]).toEqual([['V K0'], ['V K500']]);
  expect(other.encodings()).toBe(0);
});

test('a rendition lasts as long as someone uses it', () => {
  const renditions = new Renditions();
  const acquire = () => renditions.acquire({ key: 'any', encode: String }, defaultTracks);
  const rendition = acquire();
  renditions.release(acquire());
  expect(acquire()).toBe(rendition);

  renditions.release(rendition);
  renditions.release(rendition);
  expect(acquire()).not.toBe(rendition);
});
