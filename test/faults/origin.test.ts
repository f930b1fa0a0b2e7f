import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { frameHashes, makeClip, playWithFfmpeg, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { startNats } from '../kit/nats.ts';
import { freePort } from '../kit/ports.ts';
import { startProxy } from '../kit/proxy.ts';
import { openRtmp } from '../kit/rtmp-peer.ts';
import { waitFor } from '../kit/wait.ts';
import { expectWhole, longestPauseMs, PATH, recordTime, startStage } from './stage.ts';

const hasLetGo = (origin) =>
  waitFor(`${origin.id} to let go`, async () => (await origin.metric('headwater_claims')) === 0);

test('viewers keep every frame, and the encoder its connection, when the origin is killed', async () => {
  const stage = await startStage({ origins: 2, edges: [{ REGION: 'in' }, {}, {}] });
  const publisher = await stage.publish(stage.edges[0]);
  const viewers = await stage.watch(stage.edges);
  const before = await stage.api.get(`/v1/streams/${PATH}`);

  const faultMs = performance.now();
  await (await stage.ownerOf(PATH)).kill();
  await expectWhole(publisher, viewers);
  recordTime('origin killed', longestPauseMs(viewers, faultMs), 1000);

  const after = await stage.api.get(`/v1/streams/${PATH}`);
  expect(after.origin).not.toBe(before.origin);
  expect(after.epoch).toBeGreaterThan(before.epoch);
  await stage.expectNothingLeft();
});

test('viewers keep every frame when the origin freezes, and it gives the stream up when it thaws', async () => {
  const stage = await startStage({ origins: 2, edges: [{ REGION: 'in' }, {}, {}] });
  const publisher = await stage.publish(stage.edges[0]);
  const viewers = await stage.watch(stage.edges);
  const frozen = await stage.ownerOf(PATH);

  const faultMs = performance.now();
  frozen.signal('SIGSTOP');
  await expectWhole(publisher, viewers);
  frozen.signal('SIGCONT');
  await hasLetGo(frozen);
  await expectWhole(publisher, viewers);
  recordTime('origin frozen', longestPauseMs(viewers, faultMs), 4000);

  expect(await stage.ownerOf(PATH)).not.toBe(frozen);
  await stage.expectNothingLeft();
});

test('viewers keep every frame when the origin is cut off, and it gives the stream up when it is back', async () => {
  const nats = await startNats();
  const port = await freePort();
  const proxies = [await startProxy(nats.port), await startProxy(port, { host: '127.0.0.2', port })];
  const behindProxies = {
    NATS_URL: `nats://127.0.0.1:${proxies[0].port}`,
    RTMP_PORT: port,
    ADVERTISE_HOST: '127.0.0.2',
    REGION: 'in',
  };
  const stage = await startStage({
    origins: [behindProxies, {}],
    edges: [{ REGION: 'in' }, {}],
    variables: { NATS_URL: nats.url },
  });
  const publisher = await stage.publish(stage.edges[0]);
  const viewers = await stage.watch(stage.edges);
  expect(await stage.ownerOf(PATH)).toBe(stage.origins[0]);

  const faultMs = performance.now();
  for (const proxy of proxies) proxy.cut();
  await expectWhole(publisher, viewers);
  await waitFor('it to be declared dead', async () => (await stage.api.get('/v1/nodes')).items.length === 3);
  for (const proxy of proxies) proxy.restore();
  await waitFor('it to be back', async () => (await stage.api.get('/v1/nodes')).items.length === 4);
  await hasLetGo(stage.origins[0]);
  await expectWhole(publisher, viewers);
  recordTime('origin cut off', longestPauseMs(viewers, faultMs), 4000);
  expect(await stage.ownerOf(PATH)).toBe(stage.origins[1]);
  await stage.expectNothingLeft();
});

test('a push leaves an origin that has lost only NATS, so that the stream can still be found', async () => {
  const nats = await startNats();
  const proxy = await startProxy(nats.port);
  const stage = await startStage({
    origins: [{ NATS_URL: `nats://127.0.0.1:${proxy.port}`, REGION: 'in' }, {}],
    edges: [{ REGION: 'in' }, {}],
    variables: { NATS_URL: nats.url },
  });
  const publisher = await stage.publish(stage.edges[0]);
  const viewers = await stage.watch(stage.edges);
  proxy.cut();
  await waitFor('the move', async () => (await stage.ownerOf(PATH)) === stage.origins[1]);
  await expectWhole(publisher, viewers);
  await stage.origins[0].kill();
  await stage.expectNothingLeft();
});

test('links that are reset again and again resume without a lost frame, and without waking a standby', async () => {
  const port = await freePort();
  const proxy = await startProxy(port, { host: '127.0.0.2', port });
  const stage = await startStage({
    origins: [{ RTMP_PORT: port, ADVERTISE_HOST: '127.0.0.2' }],
    edges: [{ REGION: 'in' }, {}],
    variables: { TAKEOVER: 'standby' },
  });
  const publisher = await stage.publish(stage.edges[0]);
  await stage.publish(stage.origins[0], 'backup');
  const viewers = await stage.watch(stage.edges);
  for (let round = 0; round < 4; round++) {
    proxy.resetConnections();
    await expectWhole(publisher, viewers);
  }
  await stage.expectNothingLeft();
});

test('an ffmpeg viewer decodes on when the origin is killed and ffmpeg returns on another, at another size', async () => {
  const stage = await startStage({ origins: 2, variables: { GRACE_MS: 8000 } });
  const [small, large] = [await makeClip({ seconds: 30 }), await makeClip({ seconds: 3, size: '640x360' })];
  const file = join(temporaryFolder(), 'played.flv');
  const player = playWithFfmpeg(stage.edges[0].url(PATH), file);
  const arrivalsMs = [];
  const witness = await openRtmp('play', stage.edges[0].url(PATH), {}, () => arrivalsMs.push(performance.now()));
  await waitFor('both viewers', async () => (await stage.edges[0].metric('headwater_sessions')) === 2);
  const first = publishWithFfmpeg(small, stage.origins[0].url(PATH));
  await waitFor('ffmpeg to save something', () => statSync(file).size > 50_000);

  await stage.origins[0].kill();
  const lastMs = performance.now();
  await first.exited;
  const second = publishWithFfmpeg(large, stage.origins[1].url(PATH));
  await waitFor('the encoder to be back', async () => (await stage.origins[1].metric('headwater_connections')) > 0);
  const backMs = performance.now();
  expect((await second.exited).code, second.output()).toBe(0);
  recordTime(
    "origin killed under ffmpeg (beyond the encoder's absence)",
    arrivalsMs.find((ms) => ms > lastMs + 50) - backMs,
    1000,
  );

  // Only the end of the grace period makes it exit.
  expect(player.isRunning()).toBe(true);
  expect((await player.exited).code, player.output()).toBe(0);
  const [played, before, after] = await Promise.all([file, small, large].map(frameHashes));
  expect(played.video.slice(0, 30)).toEqual(before.video.slice(0, 30));
  expect(played.video.slice(-90)).toEqual(after.video);
  witness.close();
  await stage.expectNothingLeft();
});
