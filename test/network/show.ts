/** One stream across the link, with its encoder, its viewers and its recording: the setting of every scenario. */
import { expect } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import type { Member } from '../kit/headwater.ts';
import { FPS, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { BYTES_PER_PICTURE, ENCODER, GOP, linkOf, type Route } from './conditions.ts';
import type { Sites } from './kit/sites.ts';
import { hasPassed, lostFrames, recordingOf, watch } from './outputs.ts';
import { megabytes, seconds, startReport } from './report.ts';
import { behindMs, happens, NEAR_LIVE_MS, timingOf } from './timing.ts';

export interface ShowOptions extends Route {
  /** Default: all those at the other site than the encoder. */
  readonly watchedEdges?: readonly Member[];
  /** The stream's least age when the event comes. Default 3. */
  readonly ageInGops?: number;
}

export type Show = Awaited<ReturnType<typeof startShow>>;

/** Old enough for the nodes to hold all the frames that they keep, so that sending them again costs its full price. */
export const FULL_WINDOW_GOPS = 5;

let shows = 0;

/** Resolves when all viewers are playing near live, and late in a GOP, when going back to a keyframe costs most. */
export async function startShow(sites: Sites, { direction, ratio, watchedEdges, ageInGops = 3 }: ShowOptions) {
  await sites.reset(linkOf(ratio));
  const report = startReport(sites.members());
  const path = `live/show${++shows}`;
  const [[encoderEdge], otherEdges] = direction === 'push' ? [sites.far, sites.near] : [sites.near, sites.far];
  const publisher = await publishNumbered(encoderEdge.url(path), ENCODER);
  defer(() => publisher.isConnected() && publisher.sayGoodbye());
  const audiences = await Promise.all((watchedEdges ?? otherEdges).map((edge) => watch(edge, path)));
  const viewers = audiences.map(({ rtmp }) => rtmp);
  const played = audiences.flatMap(({ outputs }) => outputs);
  const isNearLive = () => viewers.every((viewer) => behindMs(publisher, viewer) < NEAR_LIVE_MS);

  await waitFor('the stream to age', () => publisher.sent() >= (ageInGops - 0.5) * GOP, 30_000);
  for (const output of played) await waitFor(`${output.name} to start`, () => hasPassed(output, 0), 30_000);
  await waitFor('the viewers to be near live', isNearLive, 60_000);
  const origin = await sites.ownerOf(path);
  await waitFor('the last quarter of a GOP', () => Math.floor((4 * publisher.sent()) / GOP) % 4 === 3);
  const start = { ms: performance.now(), number: publisher.sent(), bytes: await sites.link.bytes() };

  /** Ends the measurement, lets the slower outputs get as far, and reports. */
  async function finish() {
    const last = publisher.sent() - 1;
    const timings = viewers.map((viewer) => timingOf(publisher, viewer, start.ms));
    const worst = (figure: keyof (typeof timings)[0]) => Math.max(...timings.map((timing) => timing[figure]));
    const bytes = await sites.link.bytes();
    const [toFar, toNear] = [bytes.toFar - start.bytes.toFar, bytes.toNear - start.bytes.toNear];
    const crossings = (direction === 'push' ? toNear : toFar) / ((last - start.number) * BYTES_PER_PICTURE);

    const recording = recordingOf(sites.origins, path);
    await happens(() => played.every((output) => hasPassed(output, last)), 20_000);
    // On a new origin it waits for its backfill, which has only the link's spare bandwidth.
    await happens(() => hasPassed(recording, last), 40_000);
    const lost = [...played, recording].map((output) => lostFrames(output, start.number, last));

    report.add(
      `pause ${seconds(worst('pauseMs'))}`,
      `lost video/audio ${lost.map(({ name, video, audio }) => `${name} ${video.length}/${audio.length}`).join(', ')}`,
      `delay ${seconds(worst('worstDelayMs'))} at worst, ${seconds(worst('finalDelayMs'))} at the end`,
      `${megabytes(toFar)} to far, ${megabytes(toNear)} to near, ${crossings.toFixed(2)} times the stream`,
    );
    return { pauseMs: worst('pauseMs'), worstDelayMs: worst('worstDelayMs'), crossings, lost, last };
  }

  return {
    path,
    report,
    publisher,
    viewers,
    origin,
    startMs: start.ms,
    finish,
    /** Whether the viewers get the next `leastMs` of the stream and come near live, all within `withinMs`. */
    catchesUp(leastMs: number, withinMs: number): Promise<boolean> {
      const untilMs = performance.now() + leastMs;
      return happens(() => performance.now() > untilMs + NEAR_LIVE_MS && isNearLive(), withinMs);
    },
    /** Lets the encoder send this much more. */
    async runFor(ms: number): Promise<void> {
      const target = publisher.sent() + (ms / 1000) * FPS;
      await waitFor('the encoder to go on', () => publisher.sent() >= target || !publisher.isConnected(), 2 * ms);
    },
    expectNobodyClosed(): void {
      expect.soft(publisher.isConnected(), `the encoder is connected (${publisher.error()})`).toBe(true);
      for (const viewer of viewers) {
        expect.soft(viewer.isConnected(), `the viewer is connected (${viewer.error()})`).toBe(true);
      }
    },
    expectNothingLost({ lost }: Pick<Awaited<ReturnType<typeof finish>>, 'lost'>): void {
      for (const { name, video, audio } of lost) {
        expect.soft(video.length + audio.length, `frames lost by ${name}, from ${video[0] ?? audio[0]}`).toBe(0);
      }
      for (const viewer of viewers) expect.soft(viewer.flaws()).toEqual([]);
    },
  };
}
