import { expect, vi } from 'vitest';
import type { Cluster } from '../kit/cluster.ts';
import type { Member } from '../kit/headwater.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { areFinished, download, pictureNumbers, waitForRecordings } from '../recording/files.fixture.ts';
import { newestSegment } from './hls.fixture.ts';

/** A numbered stream from an encoder on one edge, with a viewer on every edge. */
export async function startShow(cluster: Cluster, encoderEdge: Member, path: string) {
  const publisher = await publishNumbered(encoderEdge.url(path));
  const viewers = new Map();
  async function watch(edge: Member) {
    viewers.set(edge, await playNumbered(edge.url(path)));
    await viewers.get(edge).waitForFrame();
  }
  await Promise.all(cluster.edges.filter((edge) => edge.isRunning()).map(watch));

  return {
    path,

    /** The viewer of an edge that has stopped connects to another. */
    async moveViewer(from: Member, to: Member) {
      expect(viewers.get(from).flaws()).toEqual([]);
      viewers.delete(from);
      await watch(to);
    },

    /** The push and the pulls that carry the stream now. */
    async links() {
      const nodeCalled = (name: string) => cluster.nodes().find(({ id }) => id === name);
      const { origin, nodes } = await waitFor(`the links of ${path}`, () => cluster.api.get(`/v1/streams/${path}`));
      const pulls = nodes.map(({ id, upstream }) => ({ from: id, verb: 'pulls from', to: upstream }));
      return [{ from: encoderEdge.id, verb: 'pushes to', to: origin }, ...pulls]
        .map(({ from, verb, to }) => ({ from: nodeCalled(from), verb, to: nodeCalled(to) }))
        .filter(({ from, to }) => from && to);
    },

    /** Waits until every edge gives, over RTMP and HLS, a picture that is yet to be sent. No viewer may lack any. */
    async expectWhole() {
      const next = publisher.sent();
      const checks = [...viewers].map(async ([edge, viewer]) => {
        await viewer.waitForFrame(next);
        const hasNext = async () => pictureNumbers(await newestSegment(edge, path)).at(-1) >= next;
        await vi.waitUntil(hasNext, { timeout: 20_000, interval: 250 });
        expect(viewer.flaws(), `${path} on ${edge.id}`).toEqual([]);
        expect(viewer.isConnected(), `${path} on ${edge.id}`).toBe(true);
      });
      await Promise.all(checks);
      expect(publisher.isConnected()).toBe(true);
    },

    /** Files of different origins may overlap, but together they hold every picture. */
    async endAndExpectRecorded() {
      publisher.fallSilent();
      for (const viewer of viewers.values()) await viewer.waitForFrame(publisher.sent() - 1);
      publisher.close();
      const files = await waitForRecordings(cluster.api, path, 'the last file to be finished', areFinished);
      const downloads = await Promise.all(files.map(({ id }) => download(cluster.api, id)));
      const recorded = new Set(downloads.flatMap(({ bytes }) => pictureNumbers(bytes)));
      const missing = [...Array(publisher.sent()).keys()].filter((number) => !recorded.has(number));
      expect(missing, `pictures missing from the recordings of ${path}`).toEqual([]);
    },
  };
}
