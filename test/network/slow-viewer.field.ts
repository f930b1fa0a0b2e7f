import { beforeAll, describe, expect, test } from 'vitest';
import { playFlv } from '../kit/flv-viewer.ts';
import type { Member } from '../kit/headwater.ts';
import { findNumbered, playNumbered, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { ENCODER, GOP, GOP_MS, linkOf } from './conditions.ts';
import { type Network, startNetwork } from './kit/network.ts';
import { startMemberOn } from './kit/sites.ts';
import { megabytes, seconds, startReport } from './report.ts';
import { happens } from './timing.ts';

const MAX_DELAY_MS = GOP_MS + 4000;
const WATCHED_MS = 3 * MAX_DELAY_MS;

let network: Network;
let server: Member;
beforeAll(async () => {
  network = await startNetwork();
  server = await startMemberOn(network.far, 'serve');
});

const acrossLink = (url: string) => url.replace(network.far.address, network.far.advertised);

/** Each joins, and gives the number of its newest frame, of sound or video. */
const VIEWERS = {
  async rtmp(path: string) {
    const viewer = await playNumbered(acrossLink(server.url(path)));
    return () => viewer.frames.at(-1)?.number;
  },
  async flv(path: string) {
    const viewer = await playFlv(acrossLink(server.httpUrl(`${path}.flv`)));
    return () => viewer.tags.slice(-1).flatMap(({ data }) => findNumbered(data))[0]?.number;
  },
};

describe('a viewer on a tenth of the bitrate stays near live, or is closed', () => {
  test.each(Object.keys(VIEWERS))('%s', async (protocol) => {
    const report = startReport([server]);
    const path = `live/${protocol}`;
    await network.link.set(linkOf(0.1));
    const publisher = await publishNumbered(server.url(path), ENCODER);
    await waitFor('half a GOP', () => publisher.sent() >= GOP / 2);
    const before = await network.link.bytes();
    const newest = await VIEWERS[protocol](path);
    const viewerCount = async () => (await server.api.get(`/v1/streams/${path}`)).viewers;
    await waitFor('the viewer to be counted', async () => (await viewerCount()) === 1);

    let [delayMs, worstDelayMs] = [0, 0];
    const sampling = setInterval(() => {
      delayMs = performance.now() - publisher.dueMs(newest() ?? 0);
      worstDelayMs = Math.max(worstDelayMs, delayMs);
    }, 20);
    const isClosed = await happens(async () => (await viewerCount()) === 0, WATCHED_MS);
    clearInterval(sampling);

    report.add(
      isClosed ? 'closed' : 'still connected',
      `delay ${seconds(worstDelayMs)} at worst, ${seconds(delayMs)} at the end`,
      `${megabytes((await network.link.bytes()).toNear - before.toNear)} across the link`,
    );
    expect(publisher.isConnected()).toBe(true);
    expect(isClosed || worstDelayMs <= MAX_DELAY_MS, `closed, or within ${seconds(MAX_DELAY_MS)} of live`).toBe(true);
  });
});
