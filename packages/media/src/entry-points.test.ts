import { expect, test } from 'vitest';
import { avcBaseline360, hex } from './ffmpeg.fixture.ts';
import { withInstantRecovery, withParameterSets } from './index.ts';
import { baselineSets, idr, interSlice, sei, units } from './tags.fixture.ts';

test('parameter sets go after the delimiter and before any of the picture, unless it has them all', () => {
  const [delimiter, ownSet] = [hex('09 f0'), hex('68 ce 38 80')];
  const carrying = (...list: Buffer[]) => withParameterSets('h264', units(...list), avcBaseline360);
  expect(carrying(delimiter, sei, ownSet, idr)).toEqual(units(delimiter, ...baselineSets, ownSet, sei, idr));
  expect(carrying(baselineSets[0], ownSet, idr)).toEqual(units(baselineSets[0], ownSet, idr));
});

test('only a recovery point that takes several pictures gets an instant one', () => {
  const [gradual, instant] = [hex('06 06 02 29 10 80'), hex('06 06 01 84 80')];
  expect(withInstantRecovery(units(sei, gradual, interSlice))).toEqual(units(sei, instant, gradual, interSlice));
  for (const picture of [units(instant, interSlice), units(sei, idr)])
    expect(withInstantRecovery(picture)).toBe(picture);
});
