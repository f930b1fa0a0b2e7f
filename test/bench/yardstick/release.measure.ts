import { expect, test } from 'vitest';
import { currentBuild, releasedBuild } from '../../kit/builds.ts';
import { compare, inTurn, together } from './comparison.ts';
import { startHeadwater } from './servers.ts';
import { WORKLOADS } from './workloads.ts';

const WORST_RATIO = 1.05;
const builds = [await releasedBuild(), currentBuild];

test.each(Object.entries(WORKLOADS))('%s, beside the release', async (name, workload) => {
  const [released, current] = builds.map((build) => ({
    name: build.name,
    workload,
    start: () => startHeadwater(build),
  }));
  // Low-latency HLS takes more than half a core, so two servers do not fit on one.
  const takeTurns = process.env.HEADWATER_TEST_IN_TURN || name === 'low-latency-hls';
  const { ratios, uncleanRuns } = await compare([released, current], takeTurns ? inTurn : together);
  expect(uncleanRuns).toEqual([]);
  expect(Object.entries(ratios).filter(([, ratio]) => ratio > WORST_RATIO)).toEqual([]);
});
