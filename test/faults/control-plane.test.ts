import { expect, test } from 'vitest';
import { startNatsCluster } from '../kit/nats.ts';
import { FPS, publishNumbered } from '../kit/numbered.ts';
import { startRedis, startSentinel } from '../kit/redis.ts';
import { waitFor } from '../kit/wait.ts';
import { expectWhole, longestPauseMs, PATH, recordTime, startStage } from './stage.ts';

/** Two ticks: the most that separates two pictures when nothing is wrong, with room for a late timer. */
const NO_PAUSE_MS = 200;

/** A stream through an edge and an origin, and a rival on the other origin who keeps trying to take its path. */
async function startShow(stage) {
  const publisher = await stage.publish(stage.edges[0]);
  const viewers = await stage.watch(stage.edges);
  const owner = await stage.ownerOf(PATH);
  const { epoch } = await stage.api.get(`/v1/streams/${PATH}`);
  const spare = stage.origins.find((origin) => origin !== owner);

  const refusals = [];
  let rivalWon = false;
  let isOver = false;
  const rival = waitFor(
    'the end of the show',
    async () => {
      const refused = (error) => !refusals.push(error.message);
      rivalWon ||= Boolean(await publishNumbered(spare.url(PATH), { label: 'rival' }).catch(refused));
      return isOver || rivalWon;
    },
    110_000,
  );

  const faultMs = performance.now();
  return {
    refusals,
    async playFor(seconds) {
      for (let second = 0; second < seconds; second++) await viewers[1].waitForFrame(publisher.sent() + FPS);
    },
    async expectRecovery(fault) {
      const backMs = performance.now();
      await waitFor(
        'the directory to be right',
        async () => {
          const stream = await stage.api.get(`/v1/streams/${PATH}`);
          return (
            stream.origin === owner.id &&
            stream.epoch === epoch &&
            stream.ingest &&
            (await stage.api.get('/v1/nodes')).items.length === 4
          );
        },
        30_000,
      );
      recordTime(`${fault}: until the directory is right`, performance.now() - backMs, 5000);
      // Only a claim that is granted shows that the hold is over, and with it the rival's best chance.
      await waitFor('new publishes to be taken', () => stage.publish(spare, 'main', 'live/new'), 30_000);
      isOver = true;
      await rival;
      expect(rivalWon).toBe(false);
      await expectWhole(publisher, viewers);
      recordTime(fault, longestPauseMs(viewers, faultMs), NO_PAUSE_MS);
    },
  };
}

const CAST = { origins: 2, controls: 2, edges: [{ REGION: 'in' }, {}] };

const OUTAGES = {
  NATS: { begin: (stage) => stage.nats.kill(), end: (stage) => stage.nats.restart() },
  // The test's Redis keeps nothing on disk, so it comes back empty.
  Redis: { begin: (stage) => stage.redis.kill(), end: (stage) => stage.redis.restart() },
  control: {
    begin: (stage) => Promise.all(stage.controls.map((control) => control.kill())),
    end: (stage) => stage.add('control'),
  },
};

test.concurrent.each(Object.keys(OUTAGES))('streams play through 30 s without %s', async (name) => {
  const stage = await startStage(CAST);
  const show = await startShow(stage);
  await OUTAGES[name].begin(stage);
  await show.playFor(30);
  const [late] = await stage.watch([stage.edges[1]]);
  expect(late.flaws()).toEqual([]);
  expect(show.refusals.at(-1)).toContain('cannot take a new publish now');
  for (const node of stage.nodes()) expect((await node.ops('/readyz')).status).toBe(200);

  await OUTAGES[name].end(stage);
  await show.expectRecovery(`${name} down for 30 s`);
  await stage.expectNothingLeft();
});

test('streams play on when Redis is emptied under a running control', async () => {
  const stage = await startStage(CAST);
  const show = await startShow(stage);
  await stage.redis.command('FLUSHALL');
  await show.expectRecovery('Redis emptied');
  await stage.expectNothingLeft();
});

test('streams play through a Sentinel failover', async () => {
  const password = 'p@ss word';
  const sentinel = await startSentinel({ password });
  const variables = {
    REDIS_URL: `redis://:${encodeURIComponent(password)}@ignored`,
    REDIS_SENTINELS: sentinel.addresses.join(','),
    REDIS_SENTINEL_NAME: sentinel.name,
    REDIS_SENTINEL_PASSWORD: password,
  };
  const stage = await startStage({ ...CAST, variables });
  const show = await startShow(stage);
  const [master, replica] = sentinel.servers;
  await master.kill();
  await waitFor('the replica to be promoted', async () => (await sentinel.master()) === replica, 60_000);
  await show.expectRecovery('Sentinel failover');
  await stage.expectNothingLeft(replica);
});

test('streams play on while each server of a NATS cluster is killed in turn, with TLS and passwords', async () => {
  const nats = await startNatsCluster(3, { user: 'headwater', password: 'n@ts/secret', tls: true });
  const redis = await startRedis({ password: 'r3d:s/secret', tls: true });
  const variables = {
    NATS_URL: nats.url,
    NATS_CA_FILE: nats.certificates.caFile,
    REDIS_URL: redis.url,
    REDIS_CA_FILE: redis.certificates.caFile,
  };
  const stage = await startStage({ ...CAST, variables });
  const show = await startShow(stage);
  for (const server of nats.servers) {
    await server.kill();
    await show.playFor(1);
    await server.restart();
    await show.playFor(1);
  }
  await show.expectRecovery('NATS servers killed in turn');
  expect(stage.logs()).not.toMatch(/secret/);
  await stage.expectNothingLeft(redis);
});
