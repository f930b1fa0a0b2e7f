/**
 * Every player watches one stream on an edge of a cluster with default settings, and is judged by the pictures it shows.
 * HEADWATER_TEST_PLAYERS chooses players and containers, as in `hls.js,vlc:fmp4,vlc:ts`.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { launchBrowser } from '../kit/browser.ts';
import { startCluster } from '../kit/cluster.ts';
import { publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { needSystemPackages } from '../kit/system-packages.ts';
import { waitFor } from '../kit/wait.ts';
import { FPS, makeCountingClip } from './counting.fixture.ts';
import { choosePlayers, ffmpeg, PLAYER_PACKAGES, PLAYERS, type Playback, QUERIES, ranges } from './players.fixture.ts';

await needSystemPackages(...PLAYER_PACKAGES);

const PATH = 'live/show';

// The stream, by the numbers of its pictures. Each stretch is longer than the longest GOP.
/** In the middle of a GOP of either length. */
const PLAYERS_JOIN = 13 * FPS;
const ENCODER_LEAVES = 30 * FPS;
const ORIGIN_DIES = 44 * FPS;
const STREAM_ENDS = 58 * FPS;
/** OBS's first retry. */
const ENCODER_AWAY_MS = 2000;
/** The grace period, and then time for the player that is furthest behind. */
const END_WAIT_MS = 35_000;
/** Of each stretch's pictures. The rest allows for a player that skips ahead to make up for a pause. */
const MIN_SHARE = 0.8;

const chosen = choosePlayers();

/** Runs the stream from start to end, with every chosen player watching. */
async function broadcast(gop: number) {
  const [cluster, browser, before, after] = await Promise.all([
    startCluster({ origins: 2, edges: 2 }),
    launchBrowser(),
    makeCountingClip(0, ENCODER_LEAVES, gop),
    makeCountingClip(ENCODER_LEAVES, STREAM_ENDS - ENCODER_LEAVES, gop),
  ]);
  const [ingest, edge] = cluster.edges;
  const starters = await Promise.all(
    chosen.map(({ name, container }) => PLAYERS[name](edge.httpUrl(`${PATH}.m3u8${QUERIES[container]}`), browser)),
  );
  const encoder = publishWithFfmpeg(before, ingest.url(PATH));
  await cluster.ownerOf(PATH);
  // It tells how far the stream has got. It is on the other edge, so that the players are the first viewers of theirs.
  const monitor = await ffmpeg(ingest.url(PATH));
  const reach = (number: number) => waitFor(`picture ${number}`, () => monitor.screen.highest >= number, 40_000);

  await reach(PLAYERS_JOIN);
  const joinedAtMs = Date.now();
  const playbacks = await Promise.all(starters.map((start) => start()));
  const viewers = chosen.map((choice, index) => ({ ...choice, playback: playbacks[index] }));
  expect((await encoder.exited).code, encoder.output()).toBe(0);
  await sleep(ENCODER_AWAY_MS);
  const returned = publishWithFfmpeg(after, ingest.url(PATH));
  await reach(ORIGIN_DIES);
  await (await cluster.ownerOf(PATH)).kill();
  expect((await returned.exited).code, returned.output()).toBe(0);
  const stoppedEarly = viewers.filter(({ playback }) => playback.hasStopped());
  // One that never stops fails in its own row of the table.
  await waitFor('the end', () => viewers.every(({ playback }) => playback.hasStopped()), END_WAIT_MS).catch(() => {});
  return viewers.map((viewer) => ({
    ...viewer,
    ...measure(viewer.playback, joinedAtMs),
    ends: viewer.playback.hasEnded() && !stoppedEarly.includes(viewer),
  }));
}

function measure({ screen }: Playback, joinedAtMs: number) {
  const share = (from: number, to: number) =>
    screen.numbers.filter((number) => number >= from && number < to).length / (to - from);
  // Decoders hold the last pictures back until the stream ends, which is no pause in play.
  const times = [...screen.shownAtMs].filter(([number]) => number < STREAM_ENDS - 3 * FPS).map(([, atMs]) => atMs);
  // A player may begin at a later keyframe, but must then show at least the last five seconds.
  const first = Math.min(screen.numbers[0] ?? 0, ENCODER_LEAVES - 5 * FPS);
  return {
    firstPictureMs: times[0] - joinedAtMs,
    longestPauseMs: Math.max(...times.slice(1).map((atMs, index) => atMs - times[index])),
    shares: {
      start: share(first, ENCODER_LEAVES),
      return: share(ENCODER_LEAVES, ORIGIN_DIES),
      failover: share(ORIGIN_DIES, STREAM_ENDS),
    },
  };
}

function table(results: Awaited<ReturnType<typeof broadcast>>): string {
  const seconds = (ms: number) => (Number.isFinite(ms) ? `${(ms / 1000).toFixed(1)} s` : 'none');
  const rows = results.map(({ name, container, firstPictureMs, shares, longestPauseMs, ends }) => [
    name,
    container,
    seconds(firstPictureMs),
    ...Object.values(shares).map((share) => `${Math.round(share * 100)}%`),
    seconds(longestPauseMs),
    ends ? 'yes' : 'no',
  ]);
  const stretches = ['Shown at first', "After the encoder's return", "After the origin's death"];
  const head = ['Player', 'Container', 'First picture', ...stretches, 'Longest pause', 'Ends'];
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

test.for([2, 8.3])(
  "with a GOP of %s s, players start, play on across an encoder's return and an origin's death, and end",
  { timeout: 180_000 },
  async (gopSeconds) => {
    const results = await broadcast(Math.round(gopSeconds * FPS));
    console.log(`A keyframe every ${gopSeconds} s\n\n${table(results)}`);
    for (const { name, container, playback, shares, ends } of results) {
      const failed = Object.keys(shares).filter((stretch) => shares[stretch] < MIN_SHARE);
      if (!ends) failed.push('end');
      const story = `${name} on ${container} showed ${ranges(playback.screen.numbers)}\n${playback.log().slice(-4000)}`;
      expect.soft(failed, story).toEqual([]);
    }
  },
);
