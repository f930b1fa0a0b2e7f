import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { playFlv } from '../kit/flv-viewer.ts';
import type { Member } from '../kit/headwater.ts';
import { FPS, findNumbered, playNumbered, publishNumbered } from '../kit/numbered.ts';
import { runOrThrow } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';
import { encoderOf, GOP, MBIT, RTT_MS } from './conditions.ts';
import { CLEAR_LINK } from './kit/link.ts';
import { CONGESTION_CONTROL, type Network, startNetwork } from './kit/network.ts';
import { startMemberOn } from './kit/sites.ts';
import { seconds, startReport } from './report.ts';
import { happens } from './timing.ts';

let network: Network;
let server: Member;
let shows = 0;
beforeAll(async () => {
  network = await startNetwork();
  server = await startMemberOn(network.far, 'serve');
});

const acrossLink = (url: string) => url.replace(network.far.address, network.far.advertised);

/** Each joins. `newest` is the number of its newest frame, of sound or video. */
const VIEWERS = {
  async rtmp(path: string) {
    const { frames } = await playNumbered(acrossLink(server.url(path)));
    return { newest: () => frames.at(-1)?.number };
  },
  async flv(path: string) {
    const { tags } = await playFlv(acrossLink(server.httpUrl(`${path}.flv`)));
    return { newest: () => tags.slice(-1).flatMap(({ data }) => findNumbered(data))[0]?.number };
  },
};

type Conditions = readonly [protocol: string, mbit: number, rttMs: number, gop: number, congestionControl: string];

const NAME = '%s, %d Mbit/s, %d ms, GOP of %d, %s';
const USUAL = Object.keys(VIEWERS).map((protocol): Conditions => [protocol, MBIT, RTT_MS, GOP, CONGESTION_CONTROL]);

/** The corners of the range, each with both kinds of congestion control. The protocols take turns. */
const CORNERS = [1, 20]
  .flatMap((mbit) => [20, 300].flatMap((rttMs) => [30, 250].map((gop) => [mbit, rttMs, gop])))
  .concat([[6, 300, 250]])
  .flatMap(([mbit, rttMs, gop], index) =>
    ['bbr', 'cubic'].map((name, at): Conditions => [(index + at) % 2 ? 'flv' : 'rtmp', mbit, rttMs, gop, name]),
  );

/** A short GOP leaves the least time, and a long round trip the most in the kernel. */
const SHORT_GOPS = CORNERS.filter(([, , , gop]) => gop === 30);

/** A viewer who joins late in a GOP, on a link of `ratio` times the bitrate. */
async function startWatching([protocol, mbit, rttMs, gop, congestionControl]: Conditions, ratio: number) {
  const report = startReport([server]);
  const path = `live/show${++shows}`;
  const setRatio = (next: number) => network.link.set({ rttMs, mbit: mbit * next });
  const isListed = async () => (await server.api.get(`/v1/streams/${path}`)).viewers === 1;
  await network.link.set(CLEAR_LINK);
  await waitFor("the last test's viewer to go", async () => (await farSendQueues()).length === 0, 30_000);
  await network.setFarCongestionControl(congestionControl);
  await setRatio(ratio);

  const publisher = await publishNumbered(server.url(path), encoderOf(mbit, gop));
  const roundTripsToJoin = protocol === 'rtmp' ? 4.5 : 1.5;
  const joinAt = 1.9 * gop - ((roundTripsToJoin * rttMs + 300) * FPS) / 1000;
  await waitFor('the time to join', () => publisher.sent() >= joinAt, 30_000);
  const joining = VIEWERS[protocol](path);
  await waitFor('the viewer to be counted', isListed);
  const keyframe = Math.floor((publisher.sent() - 1) / gop) * gop;
  report.add(`joined ${seconds(performance.now() - publisher.dueMs(keyframe))} into a GOP`);
  const viewer = await joining;
  const delayMs = () => performance.now() - publisher.dueMs(viewer.newest() ?? keyframe);
  const maxDelayMs = (gop * 1000) / FPS + 4000;

  return {
    setRatio,
    comesNearLive: (withinMs: number) => happens(() => viewer.newest() && delayMs() < 700 + rttMs, withinMs),
    /** The delay counts for as long as the viewer is connected. One that is closed must be told of, and sent no more. */
    async expectNearLiveOrClosed(): Promise<boolean> {
      let worstDelayMs = 0;
      const sampling = setInterval(() => {
        worstDelayMs = Math.max(worstDelayMs, delayMs());
      }, 20);
      const isClosed = await happens(async () => !(await isListed()), maxDelayMs + 12_000);
      clearInterval(sampling);
      report.add(
        isClosed ? 'closed' : 'still connected',
        `delay ${seconds(worstDelayMs)} at worst, of ${seconds(maxDelayMs)}`,
      );
      expect(publisher.isConnected()).toBe(true);
      expect(worstDelayMs).toBeLessThanOrEqual(maxDelayMs);
      if (isClosed) {
        await waitFor('the reason', () => report.warningsOf(server).some((line) => line.includes('ms behind live')));
        expect(await farSendQueues()).toEqual([]);
      }
      return isClosed;
    },
    async expectBackAtLive(): Promise<void> {
      const sinceMs = performance.now();
      const isBack = await this.comesNearLive(30_000);
      report.add(isBack ? `near live after ${seconds(performance.now() - sinceMs)}` : 'not near live');
      expect([await isListed(), isBack]).toEqual([true, true]);
    },
    async expectVideo(): Promise<void> {
      const dropped = async () =>
        (await server.api.get(`/v1/sessions?path=${path}&role=viewer`)).items[0].droppedFrames;
      const losesNoMore = async () => (await dropped()) === (await sleep(2000).then(dropped));
      await waitFor('every picture to be sent again', losesNoMore, 30_000);
      report.add(`${await dropped()} pictures dropped`);
    },
  };
}

/** The far site's sockets that have bytes to send across the link. */
async function farSendQueues(): Promise<string[]> {
  const [launcher, ...args] = network.far.launcher;
  const output = await runOrThrow(launcher, [...args, 'ss', '-tnH', 'src', network.far.advertised]);
  return output.split('\n').filter((line) => Number(line.split(/\s+/)[2]) > 0);
}

describe('a viewer on a tenth of the bitrate', () => {
  test.each(USUAL)(`stays near live: ${NAME}`, async (...conditions) => {
    const isClosed = await (await startWatching(conditions, 0.1)).expectNearLiveOrClosed();
    // At lower bitrates, what a new socket accepts is too much already.
    if (MBIT >= 6) expect(isClosed).toBe(false);
  });

  test.each(CORNERS)(`stays near live, or is closed: ${NAME}`, async (...conditions) => {
    await (await startWatching(conditions, 0.1)).expectNearLiveOrClosed();
  });
});

describe('a wide link that narrows', () => {
  test.each([...USUAL, ...SHORT_GOPS])(`to a tenth: ${NAME}`, async (...conditions) => {
    const viewer = await startWatching(conditions, 4);
    expect(await viewer.comesNearLive(20_000)).toBe(true);
    await sleep(3000 + 1500 * Math.random());
    await viewer.setRatio(0.1);
    await viewer.expectNearLiveOrClosed();
  });

  test.each(USUAL)(`to half, and widens again: ${NAME}`, async (...conditions) => {
    const viewer = await startWatching(conditions, 4);
    expect(await viewer.comesNearLive(20_000)).toBe(true);
    await viewer.setRatio(0.5);
    expect(await viewer.expectNearLiveOrClosed()).toBe(false);
    await viewer.setRatio(4);
    await viewer.expectVideo();
  });
});

describe('a viewer that cannot carry the sound', () => {
  test.each(USUAL)(`is closed: ${NAME}`, async (protocol, mbit, ...others) => {
    const viewer = await startWatching([protocol, mbit, ...others], 0.1);
    // The sound takes about 20 kbit/s.
    await viewer.setRatio(0.016 / mbit);
    expect(await viewer.expectNearLiveOrClosed()).toBe(true);
  });
});

describe('a viewer on an adequate link is not closed', () => {
  test.each(CORNERS.filter(([, , rttMs, gop]) => rttMs === 300 && gop === 250))(
    `after joining far back: ${NAME}`,
    async (...conditions) => {
      const viewer = await startWatching(conditions, 2);
      await viewer.expectBackAtLive();
      await viewer.expectVideo();
    },
  );

  test.each([...USUAL, ...SHORT_GOPS])(`after an outage of 4 s: ${NAME}`, async (...conditions) => {
    const viewer = await startWatching(conditions, 2);
    expect(await viewer.comesNearLive(20_000)).toBe(true);
    await sleep(2000 + 1500 * Math.random());
    await network.link.outage(4000);
    await viewer.expectBackAtLive();
    await viewer.expectVideo();
  });
});
