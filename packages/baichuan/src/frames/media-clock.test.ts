import { expect, test } from 'vitest';
import { MediaClock } from './media-clock.ts';

const HOUR_MS = 3_600_000;

/** Plays a camera whose 64 ms packets of sound really come every `soundEveryMs`, and measures the result. */
function simulate({ durationMs, pictureEveryMs = 50, soundEveryMs = 64, burst = 1, isLost = () => false }) {
  const clock = new MediaClock();
  const result = { pictureErrorMs: 0, worstErrorMs: 0, lastErrorMs: 0, seams: 0, overlaps: 0 };
  let packet = 0;
  let endMs = 0;
  for (let nowMs = 0; nowMs < durationMs; nowMs += pictureEveryMs) {
    const pictureMs = clock.placePicture((4_000_000_000 + nowMs * 1000) % 2 ** 32);
    result.pictureErrorMs = Math.max(result.pictureErrorMs, Math.abs(pictureMs - nowMs));
    for (; (packet - (packet % burst)) * soundEveryMs < nowMs + pictureEveryMs; packet++) {
      if (isLost(packet)) continue;
      const startMs = clock.placeSound(64);
      if (startMs !== endMs) result.seams++;
      if (startMs === undefined) continue;
      if (startMs < endMs) result.overlaps++;
      endMs = startMs + 64;
      result.lastErrorMs = Math.abs(startMs - packet * soundEveryMs);
      result.worstErrorMs = Math.max(result.worstErrorMs, result.lastErrorMs);
    }
  }
  return result;
}

test.each([-500, 500])('sound stays in sync for six hours and five wraps when its clock is %d ppm off', (ppm) => {
  const result = simulate({ durationMs: 6 * HOUR_MS, soundEveryMs: 64 * (1 + ppm / 1e6) });
  expect(result).toMatchObject({ pictureErrorMs: 0, overlaps: 0 });
  expect(result.worstErrorMs).toBeLessThan(150);
});

test.each([{ burst: 1 }, { burst: 8 }, { pictureEveryMs: 1000 }])('true sound is left seamless with %o', (camera) => {
  expect(simulate({ durationMs: HOUR_MS / 6, ...camera })).toMatchObject({ seams: 0, worstErrorMs: 0 });
});

test.each([5, 15, 300])('sound finds its place again after %d packets are lost', (lost) => {
  const result = simulate({ durationMs: 60_000, isLost: (packet) => packet >= 100 && packet < 100 + lost });
  expect(result.lastErrorMs).toBeLessThan(150);
  expect(result.overlaps).toBe(0);
});

test('a jump of the clock, either way, becomes one ordinary step, and jitter costs no time', () => {
  const clock = new MediaClock();
  const wireMs = [100_000, 100_050, 900_000, 900_050, 20, 70, 60, 120];
  expect(wireMs.map((ms) => clock.placePicture(ms * 1000))).toEqual([0, 50, 100, 150, 200, 250, 250, 300]);
});

test('a long gap in the pictures is kept if the sound went on', () => {
  const clock = new MediaClock();
  clock.placePicture(0);
  for (let i = 0; i < 125; i++) clock.placeSound(64);
  expect(clock.placePicture(8_030_000)).toBe(8030);
});
