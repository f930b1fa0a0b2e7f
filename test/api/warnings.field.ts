import { expect, test } from 'vitest';
import { releasedBuild } from '../kit/builds.ts';
import { startCluster } from '../kit/cluster.ts';
import { makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { startProcess } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';

const SOURCE = '-f lavfi -i testsrc2=size=64x36:rate=30 -f lavfi -i sine=sample_rate=44100';
const GOOD = '-c:v libx264 -preset ultrafast -tune zerolatency -pix_fmt yuv420p -g 60 -c:a aac';

/** By the code that it should draw: what to change in a good ffmpeg command. */
const FAULTS = {
  'long-gop': '-g 250',
  'video-codec': '-pix_fmt yuv444p',
  'audio-codec': '-c:a nellymoser',
  'audio-holes': '-af aselect=gte(mod(t\\,3)\\,0.2)',
  'video-holes': '-vf select=lt(mod(t\\,5)\\,3.5) -vsync vfr',
  'low-frame-rate': '-vf select=not(mod(n\\,3)) -vsync vfr -g 20',
  'slow-encoder': '-vf realtime=speed=0.5',
};

function encode(url: string, change: string): void {
  startProcess('ffmpeg', `-nostdin -v error -re ${SOURCE} ${GOOD} ${change} -f flv ${url}`.split(/ +/));
}

test("ffmpeg's faults are each named and logged once, across a failover, and behind a released edge", async () => {
  const [cluster, released, clip] = await Promise.all([
    startCluster({ origins: 2 }),
    releasedBuild(),
    makeClip({ seconds: 3 }),
  ]);
  const [edge] = cluster.edges;
  const oldEdge = await cluster.add('edge', {}, released.command);
  const expected: Record<string, string[]> = { looped: [], slides: [], filled: [] };
  publishWithFfmpeg(clip, edge.url('live/looped'), { loop: true });
  encode(edge.url('live/slides'), '-r 1 -g 2');
  // The advice works.
  encode(edge.url('live/filled'), `${FAULTS['audio-holes']},aresample=async=1:min_hard_comp=0.02`);
  for (const [code, change] of Object.entries(FAULTS)) {
    encode(edge.url(`live/${code}`), change);
    expected[code] = [code];
  }
  const codes = async () => {
    const { items } = await cluster.api.get('/v1/streams');
    return Object.fromEntries(items.map(({ path, warnings }) => [path.slice(5), warnings.map(({ code }) => code)]));
  };
  await waitFor('a long GOP', async () => (await codes())['long-gop']?.length > 0, 30_000);
  await (await cluster.ownerOf('live/looped')).kill();

  encode(oldEdge.url('live/old'), FAULTS['long-gop']);
  await expect.poll(codes, { timeout: 40_000, interval: 500 }).toEqual({ ...expected, old: ['long-gop'] });
  const logged = (node) => node.output().match(/^.*in OBS.*$/gm) ?? [];
  expect(logged(edge)).toHaveLength(Object.keys(FAULTS).length);
  expect(cluster.origins.flatMap(logged)).toEqual([expect.stringContaining('live/old')]);
});
