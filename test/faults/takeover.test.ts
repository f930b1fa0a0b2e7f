import { beforeAll, expect, test } from 'vitest';
import { publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { expectWhole, longestPauseMs, recordTime, type Stage, startStage } from './stage.ts';

let stage: Stage;
beforeAll(async () => {
  stage = await startStage({ origins: 2, edges: 2, controls: 2 });
  for (const takeover of ['replace', 'standby']) await stage.api.put(`/v1/apps/${takeover}`, { takeover });
});

const nodeOf = (name) => ({ origin: stage.origins[0], 'other origin': stage.origins[1], edge: stage.edges[0] })[name];
const PLACES = [
  ['origin', 'origin'],
  ['origin', 'other origin'],
  ['origin', 'edge'],
  ['edge', 'origin'],
  ['edge', 'edge'],
];

/** Both tracks move by the same offset, which is what keeps them in sync. */
function expectInSync(viewer, label) {
  const offsets = viewer.frames
    .filter((frame) => frame.label === label)
    .map((f) => f.timestampMs - Math.round((f.number * 1000) / 30));
  expect(new Set(offsets).size).toBe(1);
}

test.each(PLACES)('viewers stay when an encoder leaves the %s and returns to the %s', async (from, to) => {
  const path = `refuse/return-${from}-${to}`;
  const first = await stage.publish(nodeOf(from), 'main', path);
  const viewers = await stage.watch(stage.nodes(), path);
  first.close();
  await waitFor('the release', async () => (await stage.api.request('GET', `/v1/streams/${path}`)).status === 404);

  await expectWhole(await stage.publish(nodeOf(to), 'back', path), viewers, 'back');
  for (const viewer of viewers) expectInSync(viewer, 'back');
  await stage.expectNothingLeft();
});

test.each(PLACES)('replace: a publisher on the %s loses to one on the %s', async (from, to) => {
  const path = `replace/${from}-${to}`;
  const loser = await stage.publish(nodeOf(from), 'main', path);
  const viewers = await stage.watch(stage.nodes(), path);
  const winner = await stage.publish(nodeOf(to), 'winner', path);
  await waitFor('the loser to be closed', () => !loser.isConnected());

  // By now the loser has cleaned up after itself.
  await expectWhole(winner, viewers, 'winner');
  expect((await stage.api.get(`/v1/streams/${path}`)).ingest).toBe(nodeOf(to).id);
  await stage.expectNothingLeft();
});

test.each(PLACES)('standby: when the primary on the %s is killed, the backup on the %s goes live', async (from, to) => {
  const path = `standby/${from}-${to}`;
  const primary = await stage.publish(nodeOf(from), 'main', path);
  const backup = await stage.publish(nodeOf(to), 'backup', path);
  const viewers = await stage.watch(stage.nodes(), path);
  await expectWhole(primary, viewers);
  expect(viewers.flatMap(({ frames }) => frames.filter(({ label }) => label === 'backup'))).toEqual([]);
  expect(
    (await stage.api.get(`/v1/sessions?path=${path}&role=publisher`)).items.map(({ standby }) => standby).sort(),
  ).toEqual([false, true]);

  const faultMs = performance.now();
  primary.close();
  await expectWhole(backup, viewers, 'backup');
  recordTime('primary encoder killed, standby present (1 s GOP)', longestPauseMs(viewers, faultMs), 2000);
  await stage.expectNothingLeft();
});

test('standby: the backup takes over from a primary that has fallen silent', async () => {
  const primary = await stage.publish(stage.edges[0], 'main', 'standby/silent');
  const backup = await stage.publish(stage.origins[1], 'backup', 'standby/silent');
  const viewers = await stage.watch(stage.edges, 'standby/silent');
  primary.fallSilent();
  await expectWhole(backup, viewers, 'backup');
  await waitFor('the primary to be closed', () => !primary.isConnected());
  await stage.expectNothingLeft();
});

test('refuse: an encoder replaces its own dead connection', async () => {
  const dead = await stage.publish(stage.origins[0], 'main', 'refuse/dead');
  const viewers = await stage.watch(stage.edges, 'refuse/dead');
  dead.fallSilent();
  const again = await waitFor('the path to be given up', () => stage.publish(stage.origins[1], 'again', 'refuse/dead'));
  await expectWhole(again, viewers, 'again');
  expect(await waitFor('the reason', () => dead.error())).toContain('taken the stream over');
  await stage.expectNothingLeft();
});

test('refuse: an encoder that leaves and comes straight back is not taken for a second one', async () => {
  let publisher = await stage.publish(stage.origins[0], 'first', 'refuse/quick');
  const viewers = await stage.watch(stage.edges, 'refuse/quick');
  for (const node of [stage.origins[0], stage.origins[1], stage.edges[0], stage.origins[0]]) {
    publisher.close();
    publisher = await stage.publish(node, `after${viewers[0].frames.length}`, 'refuse/quick');
    await waitFor('its frames', () => publisher.sent() > 10);
    expect(publisher.isConnected()).toBe(true);
  }
  expect(viewers.flatMap((viewer) => viewer.flaws())).toEqual([]);
  await stage.expectNothingLeft();
});

test('100 races of two publishers on two origins each have exactly one winner', async () => {
  for (let round = 0; round < 10; round++) {
    const races = Array.from({ length: 10 }, (_, index) => `refuse/race-${round}-${index}`).map(async (path) => {
      const results = await Promise.allSettled(
        stage.origins.map((origin) => publishNumbered(origin.url(path), { frameBytes: 64 })),
      );
      const winner = results.findIndex(({ status }) => status === 'fulfilled');
      expect(results[1 - winner]).toMatchObject({ status: 'rejected', reason: { code: 'NetStream.Publish.BadName' } });
      expect(await stage.ownerOf(path)).toBe(stage.origins[winner]);
      expect(results[winner].value.isConnected()).toBe(true);
      results[winner].value.close();
    });
    await Promise.all(races);
  }
  await stage.expectNothingLeft();
});
