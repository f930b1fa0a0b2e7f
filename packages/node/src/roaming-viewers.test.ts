import { expect, onTestFinished, test, vi } from 'vitest';
import { RoamingViewers } from './roaming-viewers.ts';

function join(viewers: RoamingViewers, id: string, bytes: number) {
  const session = { id: 'own', path: 'live/show', bytes, close() {}, onClose: (close) => (session.close = close) };
  viewers.follow(id, session);
  return session;
}

test('a viewer who has left is no longer counted, but its bytes are kept for its sessions elsewhere', () => {
  const viewers = new RoamingViewers(30_000);
  const asked = { viewers: [{ id: 'ann', digests: [], startedAtMs: 0 }] };
  const session = join(viewers, 'ann', 700);
  expect([viewers.resumedCountOf('live/show'), viewers.listIds(['live/other', 'live/show'])]).toEqual([
    1,
    [[], ['ann']],
  ]);
  expect(viewers.otherBytesOf(asked).bytes).toEqual([0]);

  session.close();
  join(viewers, 'ann', 50).close();
  expect([viewers.resumedCountOf('live/show'), viewers.listIds(['live/show'])]).toEqual([undefined, [[]]]);
  expect(viewers.otherBytesOf(asked).bytes).toEqual([750]);
});

test('stray bytes go to one viewer who looks the same, and not to one who came later', () => {
  vi.useFakeTimers({ now: 1000 });
  onTestFinished(() => void vi.useRealTimers());
  const viewers = new RoamingViewers(30_000);
  const digests = viewers.digestsOf({ looks: ['firefox'] });
  const bytesOf = (...starts: number[]) =>
    viewers.otherBytesOf({ viewers: starts.map((startedAtMs) => ({ id: 'any', digests, startedAtMs })) }).bytes;
  for (const looks of ['firefox', 'vlc', 'firefox']) viewers.addStrayBytes(looks, 100);
  expect(bytesOf(2000, 0, 0)).toEqual([0, 200, 0]);

  vi.advanceTimersByTime(60_000);
  viewers.addStrayBytes('firefox', 30);
  expect(bytesOf(60_000)).toEqual([30]);
});
