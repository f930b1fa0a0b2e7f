/** Players on `serve`, with GOPs that are hard to start in or to carry on. HEADWATER_TEST_PLAYERS chooses the players. */
import { retime } from '@headwater/media';
import { expect, test } from 'vitest';
import { interleave } from '../../packages/hls/src/streams.fixture.ts';
import { launchBrowser } from '../kit/browser.ts';
import { startServe } from '../kit/headwater.ts';
import { needSystemPackages } from '../kit/system-packages.ts';
import { waitFor } from '../kit/wait.ts';
import { FPS, makeCountingClip } from './counting.fixture.ts';
import { publishPaced } from './paced.fixture.ts';
import { choosePlayers, PLAYER_PACKAGES, PLAYERS, QUERIES, ranges } from './players.fixture.ts';
import { encode, framesOfFlv } from './sources.fixture.ts';

await needSystemPackages(...PLAYER_PACKAGES);

/** Each player joins at `joinMs`, and must show 80% of the pictures numbered from `from` up to `to`. */
async function expectShown(frames, chosen, { joinMs, from, to }) {
  const [server, browser] = await Promise.all([startServe(), launchBrowser()]);
  const starters = await Promise.all(
    chosen.map(({ name, container }) => PLAYERS[name](server.httpUrl(`live/show.m3u8${QUERIES[container]}`), browser)),
  );
  const startedAtMs = await publishPaced(server.url('live/show'), frames);
  await waitFor('the time to join', () => Date.now() >= startedAtMs + joinMs, 2 * joinMs);
  const playbacks = await Promise.all(starters.map((start) => start()));
  // One that never gets there fails below, with its own story.
  const isThrough = () => playbacks.every(({ screen }) => screen.highest >= to);
  await waitFor('the last picture', isThrough, (to / FPS) * 1000 + 10_000).catch(() => {});
  for (const [index, { screen, log }] of playbacks.entries()) {
    const share = screen.numbers.filter((number) => number >= from && number < to).length / (to - from);
    const story = `${chosen[index].name} on ${chosen[index].container} showed ${ranges(screen.numbers)}`;
    console.log(story);
    expect.soft(share, `${story}\n${log().slice(-2000)}`).toBeGreaterThanOrEqual(0.8);
  }
}

async function withChangeOfSound(changeMs, audio, gopSeconds = 8.3) {
  const [clip, sound] = await Promise.all([
    makeCountingClip(0, 35 * FPS, gopSeconds * FPS),
    encode({ audio }, 1, 24, audio === 'aac' ? 44_100 : 48_000),
  ]);
  return interleave(
    framesOfFlv(clip).filter(({ kind, timestampMs }) => kind !== 'audio' || timestampMs < changeMs),
    sound.frames.map((frame) => retime(frame, frame.timestampMs + changeMs)),
  );
}

test('players that join late in a GOP of 30 s start at its keyframe, and play on into the next', async () => {
  const frames = framesOfFlv(await makeCountingClip(0, 75 * FPS, 30 * FPS));
  await expectShown(frames, choosePlayers(), { joinMs: 20_000, from: 4 * FPS, to: 35 * FPS });
});

test.each([
  [
    'AAC in mono at 44.1 kHz',
    11_250,
    'aac',
    ['hls.js', 'hls.js:ts', 'video.js', 'shaka-player', 'chromium', 'vlc', 'mpv', 'playbin3', 'ffmpeg'],
  ],
  ['Opus', 11_250, 'opus', ['hls.js']],
  ['other AAC right after the keyframe', 8305, 'aac', ['hls.js', 'shaka-player', 'chromium']],
])('players show the rest of a GOP in which the sound changes to %s', async (_name, changeMs, audio, players) => {
  const frames = await withChangeOfSound(changeMs, audio);
  await expectShown(frames, choosePlayers(players), { joinMs: 1000, from: 11 * FPS, to: 17 * FPS });
});

test('players show the GOP after the discontinuity that follows a change of sound', async () => {
  // This leaves the sound over a packet past the keyframe at 16.6 s.
  const frames = await withChangeOfSound(15_500, 'aac');
  await expectShown(frames, choosePlayers(['hls.js', 'video.js']), { joinMs: 1000, from: 17 * FPS, to: 21 * FPS });
});

test.each([10_500, 11_250])('low-latency players show the GOPs after a change of sound at %d ms', async (changeMs) => {
  const frames = await withChangeOfSound(changeMs, 'aac', 2);
  await expectShown(frames, choosePlayers(['hls.js', 'video.js']), { joinMs: 1000, from: 11 * FPS, to: 18 * FPS });
});

test('players start on a stream that has intra refresh in place of keyframes', async () => {
  const frames = framesOfFlv(await makeCountingClip(0, 35 * FPS, 2 * FPS, '-bf 0 -x264-params intra-refresh=1'));
  const players = choosePlayers(['hls.js', 'hls.js:ts', 'chromium', 'ffmpeg']);
  await expectShown(frames, players, { joinMs: 11_000, from: 14 * FPS, to: 17 * FPS });
});
