import { Registry } from 'prom-client';
import { expect, test } from 'vitest';
import { observe } from './metrics.ts';

test('a metric that cannot be read has no value, and the others are still served', async () => {
  const registry = new Registry();
  const fail = () => Promise.reject(new Error('Redis is down'));
  observe(registry, { name: 'plain', help: 'Plain.' }, fail);
  observe(registry, { name: 'labelled', help: 'Labelled.', labelNames: ['role'] }, fail);
  observe(registry, { name: 'store_up', help: 'Readable.' }, () => 0);
  expect((await registry.metrics()).match(/^headwater.*/gm)).toEqual(['headwater_store_up 0']);
});
