import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { publishPaced } from '../hls/paced.fixture.ts';
import { framesOfFlv } from '../hls/sources.fixture.ts';
import { defer } from '../kit/cleanup.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { startServe } from '../kit/headwater.ts';
import { runOrThrow } from '../kit/process.ts';
import { CORES, cpuPercentOver, pin, printTable } from './rig.ts';

const VIEWERS = Number(process.env.HEADWATER_TEST_VIEWERS ?? 200);
const WARM_UP_MS = 10_000;
const MEASURED_MS = 15_000;
const BITS_PER_SECOND = 2_500_000;

/** Each follows a media playlist, and gives the files that it lists. */
const PLAYERS = {
  'Low-latency HLS': {
    filesOf: (playlist) => playlist.match(/(?<=^#EXT-X-PART:.*URI=")[^"]+/gm) ?? [],
    /** Asks for the playlist that has the next part. */
    async pace(playlist, url) {
      const segments = playlist.split('#EXTINF');
      const first = Number(/MEDIA-SEQUENCE:(\d+)/.exec(playlist)[1]);
      url.searchParams.set('_HLS_msn', first + segments.length - 1);
      url.searchParams.set('_HLS_part', segments.at(-1).split('#EXT-X-PART:').length - 1);
    },
  },
  HLS: { filesOf: (playlist) => playlist.match(/^[^#\n]+$/gm) ?? [], pace: () => sleep(2000) },
};

async function makeSteadyClip() {
  const file = join(temporaryFolder(), 'steady.flv');
  const rate = BITS_PER_SECOND - 100_000;
  const args = [
    '-nostdin -v error -f lavfi -i testsrc2=size=320x180:rate=30 -f lavfi -i sine=sample_rate=48000 -t 60',
    `-c:v libx264 -preset ultrafast -g 60 -b:v ${rate} -maxrate ${rate} -bufsize ${rate} -nal-hrd cbr -c:a aac -b:a 100k`,
  ];
  await runOrThrow('ffmpeg', [...args.join(' ').split(' '), file]);
  return file;
}

/** Watches on a connection of its own until the test ends, and throws the media away. */
function watch(entry: string, { filesOf, pace }) {
  const agent = new Agent({ keepAlive: true });
  const viewer = { bytes: 0, failure: undefined };
  defer(() => agent.destroy());

  async function request(url) {
    const [response] = await once(get(url, { agent }), 'response');
    if (response.statusCode !== 200) throw new Error(`${response.statusCode} ${await text(response)}`);
    return response;
  }

  async function follow() {
    const url = new URL((await text(await request(entry))).match(/^[^#\n]+$/m)[0], entry);
    for (let had: string[] | undefined; ; ) {
      const playlist = await text(await request(url));
      const files = filesOf(playlist);
      for (const file of files.filter((name) => had && !had.includes(name))) {
        const response = await request(new URL(file, url));
        await once(response.resume(), 'end');
        viewer.bytes += Number(response.headers['content-length']);
      }
      had = files;
      await pace(playlist, url);
    }
  }

  follow().catch((failure) => Object.assign(viewer, { failure }));
  return viewer;
}

test.each(Object.keys(PLAYERS))('%s: every viewer gets the whole stream', async (name) => {
  const [clip, serve] = await Promise.all([makeSteadyClip(), startServe({ LOG_LEVEL: 'warn' })]);
  await pin(serve.pid, CORES.server);
  await pin(process.pid, CORES.rest);
  await publishPaced(serve.url('live/show'), framesOfFlv(clip));
  const viewers = [];
  while (viewers.push(watch(serve.httpUrl('live/show.m3u8'), PLAYERS[name])) < VIEWERS) await sleep(5000 / VIEWERS);
  await sleep(WARM_UP_MS);

  const bytesBefore = viewers.map(({ bytes }) => bytes);
  const [cpuPercent] = await cpuPercentOver([serve.pid], MEASURED_MS);
  const leastBytes = Math.min(...viewers.map(({ bytes }, index) => bytes - bytesBefore[index]));
  printTable([{ Output: name, Viewers: VIEWERS, 'CPU, %': cpuPercent }]);
  expect(viewers.flatMap(({ failure }) => failure ?? [])).toEqual([]);
  // A viewer of whole segments may be one of them short at the end.
  expect(leastBytes * 8).toBeGreaterThan((BITS_PER_SECOND * (MEASURED_MS - 4000)) / 1000);
});
