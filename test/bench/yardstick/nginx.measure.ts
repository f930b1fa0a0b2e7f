import { expect, test } from 'vitest';
import { currentBuild } from '../../kit/builds.ts';
import { compare, inTurn } from './comparison.ts';
import { startHeadwater, startNginxRtmp } from './servers.ts';
import { WORKLOADS } from './workloads.ts';

test.each(Object.entries(WORKLOADS))('%s, beside nginx-rtmp', async (_, workload) => {
  // nginx-rtmp has no low-latency mode, so its plain HLS is the baseline for both kinds.
  const nginxWorkload = workload.protocol === 'hls' ? WORKLOADS['plain-hls'] : workload;
  const nginx = { name: 'nginx-rtmp', workload: nginxWorkload, start: () => startNginxRtmp(workload.protocol) };
  const headwater = { name: 'Headwater', workload, start: () => startHeadwater(currentBuild) };
  const { uncleanRuns } = await compare([nginx, headwater], inTurn);
  expect(uncleanRuns).toEqual([]);
});
