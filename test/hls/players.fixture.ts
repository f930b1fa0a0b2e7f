/** Real players with their default settings, each with its screen replaced by one that a test can read. */
import { createRequire } from 'node:module';
import type { Browser } from 'playwright-core';
import { startProcess, type TestProcess } from '../kit/process.ts';
import { BITS, CELL_CENTRES, HEIGHT, Screen, WIDTH } from './counting.fixture.ts';

export interface Playback {
  readonly screen: Screen;
  /** Whether the player has said that the stream is over, by an `ended` event or by exiting with 0. */
  hasEnded(): boolean;
  /** Whether it will show nothing more. */
  hasStopped(): boolean;
  /** What it has complained of. */
  log(): string;
}

/** Does what is slow, such as loading a page, and gives a function that starts to play. */
export type Player = (url: string, browser: Browser) => Promise<() => Promise<Playback>>;

export const PLAYER_PACKAGES = [
  'vlc-bin',
  'vlc-plugin-base',
  'mpv',
  'gstreamer1.0-tools',
  'gstreamer1.0-plugins-base',
  'gstreamer1.0-plugins-good',
  'gstreamer1.0-plugins-bad',
  'gstreamer1.0-libav',
] as const;

/** `load` runs in the page, where `video` is its element and `complain` adds to the log. */
function inPage(script: string | undefined, load: (url: string) => unknown): Player {
  return async (url, browser) => {
    const screen = new Screen();
    const complaints = new Set<string>();
    let hasEnded = false;
    const page = await browser.newPage();
    page.on('pageerror', (error) => complaints.add(error.message));
    // A video element's own error does not give the cause.
    const devTools = await page.context().newCDPSession(page);
    devTools.on('Media.playerErrorsRaised', ({ errors }) => complaints.add(JSON.stringify(errors)));
    await devTools.send('Media.enable');
    await page.exposeFunction('show', (cells, atMs) => screen.show(cells, atMs));
    await page.exposeFunction('complain', (text) => void complaints.add(text));
    await page.exposeFunction('end', () => {
      hasEnded = true;
    });
    // A page may read the pixels only of a video from its own origin.
    await page.goto(new URL('/', url).href);
    if (script) await page.addScriptTag({ path: createRequire(import.meta.url).resolve(script) });
    await page.evaluate(addVideo, { width: WIDTH, height: HEIGHT, centres: CELL_CENTRES });
    return async () => {
      await page.evaluate(load, url);
      return { screen, hasEnded: () => hasEnded, hasStopped: () => hasEnded, log: () => [...complaints].join('\n') };
    };
  };
}

function addVideo({ width, height, centres }) {
  const video = Object.assign(document.createElement('video'), { muted: true, autoplay: true });
  window.video = document.body.appendChild(video);
  video.addEventListener('ended', () => end());
  video.addEventListener('error', () => complain(video.error?.message));
  const canvas = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true });
  video.requestVideoFrameCallback(function onPicture() {
    video.requestVideoFrameCallback(onPicture);
    canvas.drawImage(video, 0, 0, width, height);
    const { data } = canvas.getImageData(0, 0, width, height);
    const cells = centres.map((index) => data[index * 4]);
    show(cells, Date.now());
  });
}

/** A program that writes what it shows to the pipe that `commandFor` is given. */
function program(commandFor: (url: string, pipe: string) => string[]) {
  return async (url: string): Promise<Playback> => {
    const screen = new Screen();
    const [command, ...args] = commandFor(url, await screen.openPipe());
    return playbackOf(startProcess(command, args), screen);
  };
}

function playbackOf(child: TestProcess, screen: Screen, log = child.output): Playback {
  let code: number | null | undefined;
  void child.exited.then((exit) => {
    code = exit.code;
  });
  return { screen, hasEnded: () => code === 0, hasStopped: () => code !== undefined, log };
}

const words = (text: string) => text.split(' ');

/** VLC refuses to run as root. */
const UNPRIVILEGED =
  process.getuid() === 0 ? words('setpriv --reuid=65534 --regid=65534 --clear-groups --pdeathsig=KILL') : [];

const vlc = program((url, pipe) => [
  ...UNPRIVILEGED,
  ...words('vlc --intf=dummy --ignore-config --no-dbus --no-metadata-network-access --no-osd --play-and-exit'),
  ...words('--aout=adummy --avcodec-hw=none --vout=yuv --yuv-yuv4mpeg2 --yuv-chroma=I420'),
  `--yuv-file=${pipe}`,
  url,
]);

const gstreamer = (element: string) =>
  program((url, pipe) => [
    ...words(`gst-launch-1.0 --quiet ${element}`),
    `uri=${url}`,
    `video-sink=y4menc ! filesink location=${pipe} buffer-mode=unbuffered sync=true`,
    'audio-sink=fakesink sync=true',
  ]);

export const ffmpeg = program((url, pipe) => [
  ...words('ffmpeg -nostdin -v warning -y -i'),
  url,
  ...words('-vsync passthrough -flush_packets 1 -f yuv4mpegpipe'),
  pipe,
  ...words('-vn -f null -'),
]);

/** mpv keeps no time when it writes to a file, so it draws on a terminal that has one character for each cell. */
async function mpv(url: string): Promise<Playback> {
  const screen = new Screen();
  const terminal = `--vo=tct --vo-tct-algo=plain --vo-tct-width=${BITS} --vo-tct-height=2 --no-keepaspect`;
  const options = `--no-config --ytdl=no --quiet --msg-level=all=warn --ao=null --sws-scaler=point ${terminal}`;
  const child = startProcess('mpv', [...words(options), url]);
  const colour = /\[48;2;(\d+);\d+;\d+m /g;
  let readTo = 0;
  const cells: number[] = [];
  const timer = setInterval(() => {
    const unread = child.stdout().slice(readTo);
    const matches = [...unread.matchAll(colour)];
    if (matches.length > 0) readTo += matches.at(-1).index + 1;
    cells.push(...matches.map(([, red]) => Number(red)));
    while (cells.length >= CELL_CENTRES.length) screen.show(cells.splice(0, CELL_CENTRES.length));
  }, 50);
  void child.exited.then(() => clearInterval(timer));
  return playbackOf(child, screen, () => child.output().replace(/\p{Cc}\[[\d;?]*[a-zA-Z] ?/gu, ''));
}

function unprepared(play: (url: string) => Promise<Playback>): Player {
  return async (url) => () => play(url);
}

export const PLAYERS: Readonly<Record<string, Player>> = {
  'hls.js': inPage('hls.js/dist/hls.min.js', (url) => {
    const hls = new Hls();
    hls.on(Hls.Events.ERROR, (_event, { error, fatal }) => complain(`${fatal ? 'fatal: ' : ''}${error.message}`));
    hls.attachMedia(video);
    hls.loadSource(url);
  }),
  'video.js': inPage('video.js/dist/video.min.js', (src) => {
    const player = videojs(video);
    player.on('error', () => complain(player.error().message));
    player.src({ src, type: 'application/x-mpegURL' });
  }),
  'shaka-player': inPage('shaka-player/dist/shaka-player.compiled.js', async (url) => {
    const player = new shaka.Player();
    player.addEventListener('error', ({ detail }) => complain(String(detail)));
    // As docs/hls.md advises. Left alone, it follows the clock and loses its place while the encoder is away.
    player.configure({ manifest: { availabilityWindowOverride: 60, hls: { ignoreManifestProgramDateTime: true } } });
    await player.attach(video);
    player.load(url).catch((error) => complain(String(error)));
  }),
  chromium: inPage(undefined, (url) => {
    video.src = url;
  }),
  vlc: unprepared(vlc),
  mpv: unprepared(mpv),
  playbin3: unprepared(gstreamer('playbin3')),
  playbin: unprepared(gstreamer('playbin')),
  ffmpeg: unprepared(ffmpeg),
};

export const QUERIES = { fmp4: '', ts: '?container=ts' };
const SUITED_BY_TS = ['vlc', 'playbin3', 'playbin'];

/** Those that HEADWATER_TEST_PLAYERS names, as in `hls.js,vlc:fmp4,vlc:ts`, or else `choices`. */
export function choosePlayers(choices = Object.keys(PLAYERS)) {
  return (process.env.HEADWATER_TEST_PLAYERS?.split(',') ?? choices).map((choice) => {
    const [name, container = SUITED_BY_TS.includes(name) ? 'ts' : 'fmp4'] = choice.split(':');
    if (name in PLAYERS && container in QUERIES) return { name, container };
    throw new Error(
      `HEADWATER_TEST_PLAYERS: ${choice} is not one of ${Object.keys(PLAYERS)}, with :fmp4, :ts or neither`,
    );
  });
}

/** As in `0-41 50-579`. */
export function ranges(numbers: readonly number[]): string {
  const firsts = numbers.filter((number, index) => numbers[index - 1] !== number - 1);
  const lasts = numbers.filter((number, index) => numbers[index + 1] !== number + 1);
  return firsts.map((first, index) => `${first}-${lasts[index]}`).join(' ');
}
