import { expect, test } from 'vitest';
import { RecordList } from './record-list.ts';

const sorted = (records) => [...records].sort((a, b) => (a.id < b.id ? -1 : 1));

test.each([0, 700])('a list that starts with %i records agrees with a map through many changes', (size) => {
  const first = Array.from({ length: size }, (_, number) => ({ id: String(number), path: 'live/0' }));
  const model = new Map(first.map((record) => [record.id, record]));
  const original = RecordList.of(first);
  let list = original;
  for (let step = 1; step <= 4000; step++) {
    const id = String((step * 7919) % 1000);
    // The last thousand steps remove every record.
    const record = step % 7 === 0 || step > 3000 ? undefined : { id, path: `live/${step % 3}` };
    list = list.with(id, record);
    if (record) model.set(id, record);
    else model.delete(id);
    if (step % 250 !== 0) continue;

    const all = sorted(model.values());
    expect(list.toArray()).toEqual(all);
    expect(list.get('500')).toBe(model.get('500'));
    expect(list.range({ after: '35', limit: 300 })).toEqual(all.filter(({ id }) => id > '35').slice(0, 300));
    expect(list.range({ path: 'live/1', after: '2' })).toEqual(
      all.filter(({ id, path }) => path === 'live/1' && id > '2'),
    );
  }
  expect(list.chunks).toEqual([]);
  expect(original.toArray()).toEqual(sorted(first));
});

test('a change copies one chunk and shares the rest', () => {
  const before = RecordList.of(Array.from({ length: 5000 }, (_, number) => ({ id: String(number) })));
  const copied = before.with('25a', { id: '25a' }).chunks.filter((chunk) => !before.chunks.includes(chunk));
  expect(copied.flat().length).toBeLessThan(256);
});
