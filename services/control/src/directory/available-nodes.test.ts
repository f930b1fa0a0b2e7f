import { expect, test } from 'vitest';
import { AvailableNodes } from './available-nodes.ts';

const load = { connections: 1, maxConnections: 10, cpu: 0.5 };
const edge = (fields = {}) => ({ id: 'one', role: 'edge', region: 'eu', state: 'ready', load, ...fields });

test('each refresh gives exactly what the store has, in the same object where the fields are the same', async () => {
  let stored = [];
  const available = new AvailableNodes({ nodes: async () => structuredClone(stored) });
  async function refreshTo(...nodes) {
    stored = nodes;
    await available.refresh();
    const open = [...available.open('edge').values()].flat();
    expect(open).toStrictEqual(nodes);
    return open[0];
  }

  const first = await refreshTo(edge({ features: ['a'] }));
  expect(await refreshTo(edge({ features: ['a', 'b'], region: 'us', load: { ...load, cpu: 1 } }))).toBe(first);
  expect(await refreshTo(edge({ features: [], load: { ...load, budgets: { memory: { used: 1 } } } }))).toBe(first);
  for (const unknown of [[], {}, null]) await refreshTo(edge({ unknown }));
  await refreshTo(edge({ roundTripMs: 3 }));
  await refreshTo(...Array.from({ length: 300 }, (_, number) => edge({ id: `edge-${number}` })));
  expect(available.pauseMs).toBe(300);
  await refreshTo(edge());
  expect(available.pauseMs).toBe(250);
});

test('nodes whose regions differ only in letter case are in one region', async () => {
  const nodes = [edge(), edge({ id: 'two', region: 'EU' }), edge({ id: 'three', region: 'US', state: 'draining' })];
  const available = new AvailableNodes({ nodes: async () => nodes });
  await available.refresh();
  for (const region of ['eu', 'EU', 'Eu']) expect(available.open('edge').get(region)).toEqual(nodes.slice(0, 2));
  expect(['eu', 'us', 'asia'].map((region) => available.hasRegion(region))).toEqual([true, true, false]);
});
