/** What HLS, and RTMP with no tick, may cost beside nginx-rtmp. */
import { expect, test } from 'vitest';
import { currentBuild } from '../../kit/builds.ts';
import { compare, inTurn } from './comparison.ts';
import { type Server, startEdge, startHeadwater, startNginxRtmp } from './servers.ts';
import { TRIAL_VIEWERS, WORKLOADS, type Workload } from './workloads.ts';

const HLS_TARGETS = [
  { name: 'plain-hls', cpuRatio: 1.25, mebibytes: 160 },
  { name: 'low-latency-hls', cpuRatio: 2.3, mebibytes: 180 },
];
const TOKENS = { PLAY_AUTH: 'token' };
const SETUPS = [
  { setup: 'on serve, open', allowance: 1, start: () => startHeadwater(currentBuild) },
  { setup: 'on serve, with tokens', allowance: 1.15, start: () => startHeadwater(currentBuild, TOKENS) },
  { setup: 'on an edge, open', allowance: 1.15, start: () => startEdge(currentBuild) },
  { setup: 'on an edge, with tokens', allowance: 1.15, start: () => startEdge(currentBuild, TOKENS) },
];

async function besideNginx(baseline: Workload, workload: Workload, start: () => Promise<Server>) {
  const nginx = { name: 'nginx-rtmp', workload: baseline, start: () => startNginxRtmp(baseline.protocol) };
  const { own, ratios, uncleanRuns } = await compare([nginx, { name: 'Headwater', workload, start }], inTurn);
  expect(uncleanRuns).toEqual([]);
  return { own, ratios };
}

const TRIAL = 'the targets are for the whole load';

for (const { name, cpuRatio, mebibytes } of HLS_TARGETS) {
  for (const { setup, allowance, start } of SETUPS) {
    test(`${name} ${setup}`, async ({ skip }) => {
      const { own, ratios } = await besideNginx(WORKLOADS['plain-hls'], WORKLOADS[name], start);
      skip(TRIAL_VIEWERS !== undefined, TRIAL);
      expect.soft(ratios['CPU, %']).toBeLessThanOrEqual(cpuRatio * allowance);
      expect.soft(own.MiB).toBeLessThanOrEqual(mebibytes * allowance);
    });
  }
}

test('fan with no tick', async ({ skip }) => {
  const { ratios } = await besideNginx(WORKLOADS.fan, WORKLOADS.fan, () =>
    startHeadwater(currentBuild, { TICK_MS: 0 }),
  );
  skip(TRIAL_VIEWERS !== undefined, TRIAL);
  expect.soft(ratios['CPU, %']).toBeLessThanOrEqual(1);
  expect.soft(ratios['Delay p99, ms']).toBeLessThanOrEqual(1);
});
