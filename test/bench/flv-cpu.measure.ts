/** The server's CPU for HTTP-FLV viewers against its CPU for as many RTMP viewers. Linux only; run it on an idle machine. */
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import { startServe } from '../kit/headwater.ts';
import { FPS, publishNumbered } from '../kit/numbered.ts';
import { openRtmp } from '../kit/rtmp-peer.ts';
import { waitFor } from '../kit/wait.ts';
import { cpuPercentOver, percentile } from './rig.ts';

const VIEWERS = Number(process.env.HEADWATER_TEST_VIEWERS ?? 1000);
const SECONDS = Number(process.env.HEADWATER_TEST_SECONDS ?? 10);
const ROUNDS = 3;
const WARM_UP_MS = 3000;
const BITS_PER_SECOND = 2_500_000;
const MAX_RATIO = 1.2;

/** Both kinds of viewer throw their bytes away unread, so that the load on the machine is the same. */
const JOIN = {
  async rtmp(node) {
    const { socket } = await openRtmp('play', node.url('live/show'));
    return socket.removeAllListeners('data').resume();
  },
  async flv(node) {
    const socket = connect(node.httpPort, '127.0.0.1');
    defer(() => socket.destroy());
    socket.write('GET /live/show.flv HTTP/1.1\r\nhost: localhost\r\n\r\n');
    const [head] = await once(socket, 'data');
    expect(head.toString('latin1', 0, 12)).toBe('HTTP/1.1 200');
    return socket.resume();
  },
};

/** The percent of one core that the server uses while every viewer gets the whole stream. */
async function measure(node, protocol) {
  const sockets = [];
  while (sockets.length < VIEWERS) {
    const count = Math.min(25, VIEWERS - sockets.length);
    sockets.push(...(await Promise.all(Array.from({ length: count }, () => JOIN[protocol](node)))));
  }
  await sleep(WARM_UP_MS);
  const dropped = await node.metric('headwater_dropped_frames_total');
  const bytesBefore = sockets.map(({ bytesRead }) => bytesRead);
  const [cpuPercent] = await cpuPercentOver([node.pid], SECONDS * 1000);

  const leastBytes = Math.min(...sockets.map((socket, index) => socket.bytesRead - bytesBefore[index]));
  expect((leastBytes * 8) / SECONDS, `the slowest ${protocol} viewer's bitrate`).toBeGreaterThan(0.9 * BITS_PER_SECOND);
  expect(await node.metric('headwater_dropped_frames_total')).toBe(dropped);
  for (const socket of sockets) socket.destroy();
  await waitFor('the viewers to leave', async () => (await node.api.get('/v1/streams/live/show')).viewers === 0);
  return cpuPercent;
}

test(`HTTP-FLV costs at most ${MAX_RATIO} times the CPU of RTMP`, { timeout: 600_000 }, async () => {
  const node = await startServe({ LOG_LEVEL: 'warn' });
  await publishNumbered(node.url('live/show'), { frameBytes: Math.round(BITS_PER_SECOND / 8 / FPS) });
  const shares = { rtmp: [], flv: [] };
  for (let round = 0; round < ROUNDS; round++) {
    for (const protocol of round % 2 === 0 ? ['rtmp', 'flv'] : ['flv', 'rtmp']) {
      shares[protocol].push(await measure(node, protocol));
    }
  }

  const median = (values) => percentile(values, 0.5);
  const percent = (share) => `${share}%`;
  const ratio = median(shares.flv) / median(shares.rtmp);
  const lines = Object.entries(shares).map(
    ([protocol, values]) => `${protocol}: ${percent(median(values))} of a core (${values.map(percent).join(', ')})`,
  );
  console.log([`${VIEWERS} viewers at 2.5 Mbit/s`, ...lines, `flv / rtmp: ${ratio.toFixed(2)}`].join('\n'));
  expect(ratio).toBeLessThanOrEqual(MAX_RATIO);
});
