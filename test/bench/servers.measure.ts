import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { withCleanup } from '../kit/cleanup.ts';
import { startServe } from '../kit/headwater.ts';
import { startNginx } from '../kit/nginx.ts';
import { startNodeMediaServer } from '../kit/node-media-server.ts';
import { drawChart } from './chart.ts';
import { printTable, runLoad } from './rig.ts';

const RUNS = Number(process.env.HEADWATER_TEST_RUNS ?? 3);

const SERVERS = {
  Headwater: () => startServe().then((serve) => ({ url: serve.url('').slice(0, -1), pid: serve.pid })),
  'nginx-rtmp': () => startNginx({ applications: 'chunk_size 60000; application live { live on; }' }),
  'Node-Media-Server': startNodeMediaServer,
};

/** Small enough that the load's one core can also take the servers that write every frame by itself. */
const WORKLOADS = {
  '1 stream × 500 viewers, 2.5 Mbit/s': '-p 1 -v 500 -b 2500',
  '25 streams × 20 viewers, 2.5 Mbit/s': '-p 25 -v 20 -b 2500',
  '150 streams × 1 viewer, 800 kbit/s': '-p 150 -v 1 -b 800',
};

test('Headwater, nginx-rtmp and Node-Media-Server side by side', async () => {
  const results = [];
  for (const [workload, flags] of Object.entries(WORKLOADS)) {
    for (const [server, start] of Object.entries(SERVERS)) {
      const runs = [];
      const runOnce = () => start().then(({ url, pid }) => runLoad(`${url}/live/load`, pid, `${flags} -d 8`));
      while (runs.length < RUNS) runs.push(await withCleanup(runOnce));
      runs.sort((a, b) => a.serverCpuPercent - b.serverCpuPercent);
      results.push({ workload, server, ...runs[Math.floor(RUNS / 2)], clean: runs.every(({ clean }) => clean) });
    }
  }

  printTable(
    results.map((result) => ({
      Workload: result.workload,
      Server: result.server,
      'CPU, %': result.serverCpuPercent,
      'Delay p99, ms': result.delayP99Ms,
      'Join p50, ms': result.joinP50Ms,
      MiB: result.serverMebibytes,
      "Load's CPU, %": result.ownCpuPercent,
      'Kept up': result.clean ? 'yes' : 'no',
    })),
  );
  const bars = results.map((result) => ({
    ...result,
    cpuPercent: result.serverCpuPercent,
    delayMs: result.delayP99Ms,
  }));
  writeFileSync(new URL('../../docs/images/cpu.svg', import.meta.url), drawChart(bars));
  expect(results.filter(({ server, clean }) => server === 'Headwater' && !clean)).toEqual([]);
});
