import { expect, test } from 'vitest';
import { rendezvous } from '../directory/rendezvous.ts';
import { Balancer } from './balancer.ts';

const node = (id, connections, maxConnections = 10_000, cpu = 0) => ({
  id,
  load: { connections, maxConnections, cpu },
});
const pick = (nodes, carriers?) => new Balancer().pick(nodes, new Set(carriers))?.id;

test('the node with the most room wins; carrying the stream settles a near tie; a busy core comes last', () => {
  expect(pick([node('small', 50, 100), node('large', 500)])).toBe('large');
  expect(pick([node('empty', 0), node('carrier', 3)], ['carrier'])).toBe('carrier');
  expect(pick([node('empty', 0), node('carrier', 300)], ['carrier'])).toBe('empty');
  expect(pick([node('busy', 0, 10_000, 0.95), node('calm', 9000)])).toBe('calm');
});

test.each(['memory', 'bandwidth'])('a node that is near its budget of %s comes last', (resource) => {
  const using = (used) => ({
    id: 'tight',
    load: { ...node('', 0).load, budgets: { [resource]: { used, limit: 100 } } },
  });
  expect(pick([using(60), node('crowded', 9000)])).toBe('tight');
  expect(pick([using(75), node('crowded', 9000)])).toBe('crowded');
});

test('a burst fills the emptier node first, and then both', () => {
  const [balancer, nodes] = [new Balancer(), [node('a', 0), node('b', 100)]];
  const picks = Array.from({ length: 300 }, () => balancer.pick(nodes).id);
  expect(picks.slice(0, 90)).not.toContain('b');
  expect(picks.filter((id) => id === 'b').length).toBeGreaterThan(60);
});

test("rendezvous spreads paths evenly, and a node's leaving moves only its own", () => {
  const nodes = [1, 2, 3, 4].map((number) => ({ id: `edge-${number}` }));
  const paths = Array.from({ length: 4000 }, (_, index) => `live/show${index}`);
  for (const one of nodes) expect(paths.filter((path) => rendezvous(path, nodes) === one).length).toBeGreaterThan(850);
  const moved = paths.filter((path) => rendezvous(path, nodes) !== rendezvous(path, nodes.slice(1)));
  expect(new Set(moved.map((path) => rendezvous(path, nodes).id))).toEqual(new Set(['edge-1']));
});
