/** What viewers cost over TLS 1.3, beside nginx. They come from `headwater load`, which also publishes, in the clear. */
import { afterAll, describe, expect, test } from 'vitest';
import { currentBuild } from '../../kit/builds.ts';
import { makeCertificates } from '../../kit/certificates.ts';
import { withCleanup } from '../../kit/cleanup.ts';
import { freePort } from '../../kit/ports.ts';
import { needSystemPackages } from '../../kit/system-packages.ts';
import { percentile, printTable, runLoad } from '../rig.ts';
import { RUNS } from './comparison.ts';
import { startHeadwater, startNginxRtmp } from './servers.ts';
import { SECONDS, TRIAL_VIEWERS } from './workloads.ts';

const LOADS = [
  { title: 'HLS by HTTP/1.1', protocol: 'hls', viewers: 500, flags: [] },
  { title: 'HLS by HTTP/2', protocol: 'hls', viewers: 500, flags: ['--http2'] },
  // nginx passes each frame through its stream module, and more viewers would not fit on its core.
  { title: 'RTMPS', protocol: 'rtmp', viewers: 250, flags: [] },
] as const;

await needSystemPackages('libnginx-mod-stream');
const certificates = await makeCertificates();
const rows = [];
afterAll(() => printTable(rows));

async function startSecureHeadwater() {
  const [httpsPort, rtmpsPort] = [await freePort(), await freePort()];
  const server = await startHeadwater(currentBuild, {
    HTTPS_PORT: httpsPort,
    RTMPS_PORT: rtmpsPort,
    TLS_CERT_FILE: certificates.certFile,
    TLS_KEY_FILE: certificates.keyFile,
  });
  return { ...server, httpsPort, rtmpsPort };
}

for (const { title, protocol, viewers: allViewers, flags } of LOADS) {
  const viewers = TRIAL_VIEWERS ?? allViewers;
  let nginxCpu = Number.NaN;

  async function measure(server: string, start: typeof startSecureHeadwater, ...ownFlags: string[]): Promise<void> {
    const runs = [];
    const runOnce = async () => {
      const { pid, rtmpPort, httpsPort, rtmpsPort } = await start();
      const playUrl =
        protocol === 'hls'
          ? `https://127.0.0.1:${httpsPort}/live/show.m3u8`
          : `rtmps://127.0.0.1:${rtmpsPort}/live/show`;
      const common = `--play-url ${playUrl} --ca ${certificates.caFile} -v ${viewers} -d ${SECONDS} --ramp 4`;
      return runLoad(`rtmp://127.0.0.1:${rtmpPort}/live/show`, pid, [common, ...flags, ...ownFlags].join(' '));
    };
    while (runs.length < RUNS) runs.push(await withCleanup(runOnce));
    const median = (field: string) =>
      percentile(
        runs.map((run) => run[field]),
        0.5,
      );
    if (server === 'nginx') nginxCpu = median('serverCpuPercent');
    rows.push({
      Viewers: `${viewers}, ${title}`,
      Server: server,
      'CPU, %': median('serverCpuPercent'),
      '× nginx': nginxCpu > 0 ? (median('serverCpuPercent') / nginxCpu).toFixed(2) : '-',
      MiB: median('serverMebibytes'),
      'Delay p99, ms': median('delayP99Ms'),
      "The load's CPU, %": median('ownCpuPercent'),
    });
    expect(runs.filter(({ clean }) => !clean)).toEqual([]);
  }

  describe(title, () => {
    test('nginx', () => measure('nginx', () => startNginxRtmp(protocol, certificates)));
    test('Headwater', () => measure('Headwater', startSecureHeadwater));
    if (protocol !== 'hls') return;
    test('low-latency', () => measure('Headwater, low-latency', startSecureHeadwater, '--low-latency'));
  });
}
