// Runs a whole cluster on loopback until Ctrl-C: Redis, NATS, control, two origins and two edges.
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Member } from './cluster/member.js';
import { choosePort, HOST, isListening } from './cluster/ports.js';
import { ensureSystemPackages, findProgram } from './system-packages.js';

const COMMAND = fileURLToPath(new URL('../dist/headwater.js', import.meta.url));
/** A terminal and npm may both deliver the same Ctrl-C. */
const SAME_SIGNAL_MS = 1000;

ensureSystemPackages(['redis-server', 'nats-server']);

const folder = mkdtempSync(join(tmpdir(), 'headwater-cluster-'));
const apiToken = randomBytes(24).toString('hex');
const clusterSecret = randomBytes(32).toString('hex');
/** In the order of their start. They stop in reverse, so that nodes can still tell control that they are leaving. */
const members = [];
let stopStartedMs;

async function startMember(name, commandLine, options, isReady) {
  if (stopStartedMs !== undefined) throw new Error('interrupted');
  const member = new Member(name, commandLine, options);
  members.push(member);
  await member.waitUntil(isReady);
  return member;
}

async function startServer(scheme, args) {
  const port = await choosePort();
  const commandLine = [findProgram(`${scheme}-server`), '--port', `${port}`, ...args];
  const { pid } = await startMember(scheme, commandLine, { quiet: true }, () => isListening(port));
  return { name: scheme, pid, urls: [`${scheme}://${HOST}:${port}`] };
}

async function startRole(role, name, settings, preferredOpsPort) {
  const opsPort = await choosePort(preferredOpsPort);
  const env = {
    HEADWATER_LOG_FORMAT: process.env.HEADWATER_LOG_FORMAT ?? 'pretty',
    // With the whole cluster stopping, clients have nowhere to be moved to.
    HEADWATER_DRAIN_MS: process.env.HEADWATER_DRAIN_MS ?? '1000',
    HEADWATER_HOST: HOST,
    HEADWATER_NODE_ID: name,
    HEADWATER_OPS_PORT: opsPort,
    HEADWATER_DATA_DIR: join(folder, name),
    HEADWATER_CLUSTER_SECRET: clusterSecret,
    ...settings,
  };
  const readyUrl = `http://${HOST}:${opsPort}/readyz`;
  const { pid } = await startMember(name, [process.execPath, COMMAND, role], { env }, () => answersOk(readyUrl));
  return { name, pid, readyUrl };
}

/** Members inherit the certificate's variables. */
async function chooseHttps(preferredPort) {
  if (!process.env.HEADWATER_TLS_CERT_FILE) return { settings: {}, urls: [] };
  const port = await choosePort(preferredPort);
  return { settings: { HEADWATER_HTTPS_PORT: port }, urls: [`https://${HOST}:${port}`] };
}

async function startControl(natsUrl, redisUrl) {
  const apiPort = await choosePort(1985);
  const https = await chooseHttps(1986);
  const control = await startRole('control', 'control', {
    ...https.settings,
    HEADWATER_NATS_URL: natsUrl,
    HEADWATER_REDIS_URL: redisUrl,
    HEADWATER_API_PORT: apiPort,
    HEADWATER_API_TOKEN: apiToken,
  });
  return { ...control, urls: [`http://${HOST}:${apiPort}`, ...https.urls] };
}

async function startNode(role, number, natsUrl, preferred = {}) {
  const rtmpPort = await choosePort(preferred.rtmpPort);
  const httpPort = await choosePort(preferred.httpPort);
  const settings = { HEADWATER_NATS_URL: natsUrl, HEADWATER_RTMP_PORT: rtmpPort, HEADWATER_HTTP_PORT: httpPort };
  const https = await chooseHttps(preferred.httpsPort);
  const node = await startRole(role, `${role}-${number}`, { ...settings, ...https.settings }, preferred.opsPort);
  return { ...node, urls: [`rtmp://${HOST}:${rtmpPort}`, `http://${HOST}:${httpPort}`, ...https.urls] };
}

function answersOk(url) {
  return fetch(url, { method: 'HEAD', signal: AbortSignal.timeout(1000) }).then(
    (response) => response.ok,
    () => false,
  );
}

async function start() {
  const redis = await startServer('redis', ['--bind', HOST, '--dir', folder, '--save', '']);
  const nats = await startServer('nats', ['--addr', HOST]);
  const [natsUrl] = nats.urls;
  const control = await startControl(natsUrl, redis.urls[0]);
  const nodes = await Promise.all([
    startNode('origin', 1, natsUrl, { rtmpPort: 1935, httpPort: 8080, httpsPort: 8443, opsPort: 9972 }),
    startNode('origin', 2, natsUrl),
    startNode('edge', 1, natsUrl),
    startNode('edge', 2, natsUrl),
  ]);

  const [origin, , edge] = nodes;
  const rows = [...nodes, control, nats, redis].map(
    ({ name, pid, urls: [first, second = '', third = ''], readyUrl = '' }) =>
      `  ${name.padEnd(9)} pid ${`${pid}`.padEnd(8)} ${first.padEnd(24)} ${second.padEnd(23)} ${readyUrl} ${third}`.trimEnd(),
  );
  console.log(`
The cluster is ready. Ctrl-C stops it.

${rows.join('\n')}

  Console    ${control.urls[0]}/#token=${apiToken}
  API token  ${apiToken}
  Publish    ffmpeg -re -i FILE -c copy -f flv ${origin.urls[0]}/live/show
  Play       ffplay ${edge.urls[0]}/live/show
  HLS        ${edge.urls.at(-1)}/live/show.m3u8
  List       curl -H 'Authorization: Bearer ${apiToken}' ${control.urls[0]}/v1/streams
  For ctl    export HEADWATER_API_URL=${control.urls[0]} HEADWATER_API_TOKEN=${apiToken}
  Add a node HEADWATER_CLUSTER_SECRET=${clusterSecret} node dist/headwater.js edge --nats-url ${natsUrl} --rtmp-port 0 --http-port 0 --ops-port 0
`);
}

async function stop(exitCode) {
  if (stopStartedMs !== undefined) return;
  stopStartedMs = performance.now();
  for (const member of members.toReversed()) await member.stop();
  process.exit(exitCode);
}

process.on('exit', () => {
  for (const member of members) member.kill();
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
});
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => {
    if (stopStartedMs !== undefined && performance.now() - stopStartedMs >= SAME_SIGNAL_MS) process.exit(1);
    void stop(0);
  });
}

try {
  await start();
} catch (error) {
  if (stopStartedMs === undefined) console.error(`The cluster did not start: ${error.message}`);
  await stop(1);
}
