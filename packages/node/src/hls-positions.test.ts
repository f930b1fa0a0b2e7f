import { LocalBus, messages } from '@headwater/cluster';
import { expect, test } from 'vitest';
import { silentLog } from '../../../test/kit/log.ts';
import { HlsPositions } from './hls-positions.ts';

const PUBLISHER = { path: 'live/a b.*', id: 'next' };
const POSITION = { mediaSequence: 6.2e9, discontinuitySequence: 1.2e8, seconds: 1.2e8 };

function ask(answer) {
  const bus = new LocalBus();
  messages.hlsPosition.answer(bus, PUBLISHER.path, async () => answer);
  return new HlsPositions({ bus, log: silentLog }).ask(PUBLISHER);
}

test('the large numbers that follow a publish of the release are taken', async () => {
  expect(await ask(POSITION)).toEqual(POSITION);
});

test.each([
  { mediaSequence: -1 },
  { mediaSequence: 2 ** 53 },
  { discontinuitySequence: '1' },
  { seconds: 0.5 },
  { seconds: 2 ** 35 },
])('an answer with %o counts as none', async (wrong) => expect(await ask({ ...POSITION, ...wrong })).toBeUndefined());

test('a muxer with no segment does not subscribe, so nobody waits for it', async () => {
  const bus = new LocalBus();
  const positions = new HlsPositions({ bus, log: silentLog });
  const stop = positions.offer(PUBLISHER.path, () => undefined);
  await positions.ask(PUBLISHER);
  expect(await messages.hlsPosition.ask(bus, PUBLISHER.path, { publishId: 'next' })).toBeUndefined();
  stop();
});
