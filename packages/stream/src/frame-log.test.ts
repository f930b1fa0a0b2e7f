import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FrameLog } from './frame-log.ts';
import { frames } from './frames.fixture.ts';

test('tapes that share their pages each give back what they were given, whatever is discarded', () => {
  const step = fc.record({
    log: fc.nat(1),
    bytes: fc.oneof(fc.integer({ min: 1, max: 70_000 }), fc.constant(32_750)),
    keep: fc.nat(4),
  });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 30 }), (steps) => {
      const sides = [0, 1].map(() => ({ log: new FrameLog(), held: [] }));
      for (const [index, { log: side, bytes, keep }] of steps.entries()) {
        const { log, held } = sides[side];
        const [frame] = frames(`K${2 ** 32 + index}`, bytes);
        held.push({ frame, offset: log.endOffset });
        log.append(frame);
        held.splice(0, held.length - 1 - keep);
        log.discardBefore(held[0].offset);
      }
      for (const { log, held } of sides.filter(({ held }) => held.length > 0)) {
        const digest = ({ data, ...rest }) => ({ ...rest, data: data.toString('base64') });
        expect(log.readFrom(held[0].offset).map(digest)).toEqual(held.map(({ frame }) => digest(frame)));
      }
    }),
    { seed: 1, numRuns: 50 },
  );
});

test('frames that are prepended come before those that were held, even where others have been discarded', () => {
  const sizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 70_000 }), fc.constant(32_755)), { maxLength: 4 });
  fc.assert(
    fc.property(sizes, sizes, sizes, sizes, (...groups) => {
      const [discarded, earlier, held, later] = groups.map((group, at) =>
        group.flatMap((bytes, index) => frames(`K${10 * at + index}`, bytes)),
      );
      const log = new FrameLog();
      for (const frame of discarded) log.append(frame);
      let offset = log.endOffset;
      for (const frame of held) log.append(frame);
      log.discardBefore(offset);
      for (const frame of earlier.toReversed()) offset = log.prepend(frame, offset);
      for (const frame of later) log.append(frame);
      const digest = ({ timestampMs, data }) => [timestampMs, data.toString('base64')];
      expect(log.readFrom(offset).map(digest)).toEqual([...earlier, ...held, ...later].map(digest));
    }),
    { seed: 1, numRuns: 50 },
  );
});
