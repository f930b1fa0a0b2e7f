/** Real OBS with its default encoder settings, watched in hls.js. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { launchBrowser } from '../kit/browser.ts';
import { startCluster } from '../kit/cluster.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { startProcess, type TestProcess } from '../kit/process.ts';
import { needSystemPackages } from '../kit/system-packages.ts';
import { waitFor } from '../kit/wait.ts';
import { leaveMachineNetwork } from '../network/kit/namespaces.ts';
import { FPS, HEIGHT, makeCountingClip, WIDTH } from './counting.fixture.ts';
import { ffmpeg, PLAYERS } from './players.fixture.ts';

await needSystemPackages(
  'obs-studio',
  'obs-plugins',
  'xvfb',
  'libgl1-mesa-dri',
  'libglx-mesa0',
  'libegl1',
  'qt6-qpa-plugins',
  'fonts-dejavu-core',
);
// OBS looks for updates whatever its settings say.
await leaveMachineNetwork();

/** Two of OBS's GOPs, of 250 frames at 30 a second. */
const WATCHED = 17 * FPS;
/** Spread over a GOP, and late enough that the stream's first keyframe has left every playlist. */
const JOINS_AFTER_SECONDS = [18, 21, 24];
/** Less than a GOP, so a player that has to wait for the next keyframe is too slow. */
const FIRST_PICTURE_MS = 5000;

/** Streams a file as OBS's only source. The profile sets the size of the picture, and nothing about its encoding. */
async function startObs(clip: string, server: string, key: string): Promise<TestProcess> {
  // That leaves the abstract socket, which belongs to this network namespace and so cannot clash with another display.
  const xvfb = startProcess('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp', '-nolisten', 'unix']);
  const [display] = await waitFor('a display', () => /\d+(?=\n)/.exec(xvfb.stdout()));

  const home = temporaryFolder();
  const size = [`BaseCX=${WIDTH}`, `BaseCY=${HEIGHT}`, `OutputCX=${WIDTH}`, `OutputCY=${HEIGHT}`];
  const files = {
    'global.ini': [
      // Without these two, OBS opens its set-up wizard.
      ...['[General]', 'FirstRun=true', `LastVersion=${29 << 24}`],
      ...['[Basic]', 'Profile=test', 'ProfileDir=test', 'SceneCollection=test', 'SceneCollectionFile=test'],
      ...['[BasicWindow]', 'PreviewEnabled=false'],
    ].join('\n'),
    'basic/profiles/test/basic.ini': ['[General]', 'Name=test', '[Video]', ...size].join('\n'),
    'basic/profiles/test/service.json': JSON.stringify({ type: 'rtmp_custom', settings: { server, key } }),
    'basic/scenes/test.json': JSON.stringify({
      name: 'test',
      current_scene: 'scene',
      sources: [
        { id: 'ffmpeg_source', name: 'clip', settings: { local_file: clip } },
        { id: 'scene', name: 'scene', settings: { items: [{ name: 'clip', visible: true, scale: { x: 1, y: 1 } }] } },
      ],
    }),
  };
  for (const [name, text] of Object.entries(files)) {
    const file = join(home, 'obs-studio', name);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, `${text}\n`);
  }
  const folders = { HOME: home, XDG_CONFIG_HOME: home, XDG_RUNTIME_DIR: home };
  const env = { ...folders, DISPLAY: `:${display}`, QT_QPA_PLATFORM: 'xcb', LIBGL_ALWAYS_SOFTWARE: '1' };
  const obs = startProcess('stdbuf', ['-oL', 'obs', '--multi', '--disable-updater', '--startstreaming'], { env });
  await waitFor('OBS to stream', () => expect(obs.output()).toContain('==== Streaming Start') ?? true, 60_000);
  return obs;
}

test('hls.js plays OBS at its defaults, wherever in a GOP the viewer joins', { timeout: 180_000 }, async () => {
  const [cluster, browser, clip] = await Promise.all([
    startCluster(),
    launchBrowser(),
    makeCountingClip(0, 150 * FPS, 2 * FPS),
  ]);
  const [edge] = cluster.edges;
  const starters = await Promise.all(
    JOINS_AFTER_SECONDS.map(() => PLAYERS['hls.js'](edge.httpUrl('live/show.m3u8'), browser)),
  );
  const obs = await startObs(clip, cluster.origins[0].url('live'), 'show');
  expect(obs.output()).toMatch(/keyint: +250/);
  const monitor = await ffmpeg(cluster.origins[0].url('live/show'));
  await waitFor('a picture from OBS', () => monitor.screen.highest >= 0, 30_000);

  const viewers = [];
  for (const [index, start] of starters.entries()) {
    const joinsAt = monitor.screen.numbers[0] + JOINS_AFTER_SECONDS[index] * FPS;
    await waitFor(`picture ${joinsAt}`, () => monitor.screen.highest >= joinsAt, 40_000);
    viewers.push({ ...(await start()), joinedAtMs: Date.now() });
  }
  for (const { screen, log, joinedAtMs } of viewers) {
    await waitFor('a first picture', () => screen.highest >= 0);
    const [[first, firstAtMs]] = screen.shownAtMs;
    await waitFor('two GOPs to be played', () => screen.highest >= first + WATCHED, 40_000);
    // OBS itself skips pictures on a busy machine, so the measure is what it sent.
    const sent = monitor.screen.numbers.filter((number) => number >= first && number < first + WATCHED);
    const shown = sent.filter((number) => screen.shownAtMs.has(number));
    console.log(`first picture after ${firstAtMs - joinedAtMs} ms, then ${shown.length} of ${sent.length}`);
    expect.soft(firstAtMs - joinedAtMs).toBeLessThan(FIRST_PICTURE_MS);
    expect(sent.length).toBeGreaterThan(WATCHED / 2);
    expect(shown.length / sent.length, log()).toBeGreaterThan(0.9);
    expect(log()).not.toContain('fatal');
  }
});
