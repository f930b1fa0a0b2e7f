import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadSettings } from '@headwater/runtime';
import { beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { expectToServe } from '../install/serve.fixture.ts';
import { apiClient } from '../kit/api.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { runOrThrow } from '../kit/process.ts';
import { cleanCopy } from '../kit/repository.ts';
import { waitFor } from '../kit/wait.ts';
import { importImage, makeBaseImages } from './docker/base-images.ts';
import { needDocker, startEngine } from './docker/engine.ts';
import { makeSecrets } from './kustomize.fixture.ts';

await needDocker();

const IMAGE = 'headwater:local';
const NODES = ['edge-1', 'edge-2', 'origin-1', 'origin-2'];
const [clone, secrets] = [await cleanCopy(), await makeSecrets()];
let engine;

const docker = (...args) => runOrThrow('docker', args, { cwd: clone, env: engine });
const inspect = async (name) => JSON.parse(await docker('inspect', name))[0];
const composeWith = (env, ...args) =>
  runOrThrow('docker-compose', ['-f', 'deploy/compose.yaml', ...args], { cwd: clone, env: { ...engine, ...env } });
const compose = (...args) => composeWith({}, ...args);
const stateOf = async (service) => (await inspect((await compose('ps', '--all', '-q', service)).trim())).State;

beforeAll(async () => {
  const images = await makeBaseImages();
  engine = await startEngine();
  for (const image of images) await importImage(image, engine);

  const lines = Object.entries(secrets).map(([name, value]) => `${name}=${value}\n`);
  writeFileSync(join(clone, 'deploy/.env'), lines.join(''));
  // Debian 12 has Compose 1, which takes all of the file but the project's name.
  const file = join(clone, 'deploy/compose.yaml');
  writeFileSync(file, readFileSync(file, 'utf8').replace(/^name: .*/m, ''));
  await compose('build');
}, 900_000);

describe('the image', () => {
  test('runs a long-term release of Node, not as root, and exposes the default ports', async () => {
    const script = 'JSON.stringify([process.getuid(), process.release.lts])';
    const printed = await docker('run', '--rm', '--entrypoint', 'node', IMAGE, '-p', script);
    expect(JSON.parse(printed)).toEqual([1000, expect.any(String)]);
    const { rtmpPort, httpPort, apiPort, opsPort } = loadSettings({ env: {} });
    const ports = [rtmpPort, httpPort, apiPort, opsPort].map((port) => `${port}/tcp`);
    expect(Object.keys((await inspect(IMAGE)).Config.ExposedPorts).sort()).toEqual(ports.sort());
  });

  test('carries a stream with its default command, by direct reads and writes', async () => {
    const flags = [
      '--rm',
      '--network=host',
      `--volume=${clone}/test/deploy/docker/direct-io.js:/direct-io.mjs`,
      '--env=NODE_OPTIONS=--import=/direct-io.mjs',
    ];
    const script = `env | grep ^HEADWATER_ > settings; exec docker run --env-file=settings "$@"`;
    const { stdout, clipBytes } = await expectToServe(['sh', '-c', script, 'sh', ...flags, IMAGE], engine);
    const { readSync, writeSync } = JSON.parse(/^direct (.*)/m.exec(stdout)[1]);
    expect(readSync).toBeGreaterThan(clipBytes / 2);
    expect(writeSync).toBeGreaterThan(clipBytes / 2);
  });
});

describe('Compose', () => {
  async function up() {
    await compose('up', '--detach', '--no-build');
    for (const service of ['control', ...NODES]) {
      await waitFor(
        `${service} to be healthy`,
        async () => (await stateOf(service)).Health.Status === 'healthy',
        90_000,
      );
    }
  }

  test.each(Object.keys(secrets))('has no default for %s', async (name) => {
    await expect(composeWith({ [name]: '' }, 'config')).rejects.toThrow(`\${${name}:?`);
  });

  test('sets a sysctl only with the BBR override, and then on every origin and edge', async () => {
    async function sysctls(...flags) {
      const { services } = parse(await compose(...flags, 'config'));
      return Object.keys(services).flatMap((name) => (services[name].sysctls ? [[name, services[name].sysctls]] : []));
    }
    expect(await sysctls()).toEqual([]);
    expect(await sysctls('-f', 'deploy/compose.bbr.yaml')).toEqual(
      NODES.map((name) => [name, { 'net.ipv4.tcp_congestion_control': 'bbr' }]),
    );
  });

  test("carries a stream through its origin's stop, and keeps its key through down and up", async () => {
    await up();
    const api = apiClient(() => 'http://127.0.0.1:1985', secrets.API_TOKEN);
    const { key } = await api.post('/v1/keys', { path: 'live/show' });
    const publish = () => publishNumbered(`rtmp://127.0.0.1:1935/live/show?key=${key}`);
    const publisher = await publish();
    const { urls } = await api.get('/v1/route?path=live/show&intent=play');
    const viewers = [await playNumbered('rtmp://127.0.0.1:1936/live/show'), await playNumbered(urls.rtmp)];
    for (const viewer of viewers) await viewer.waitForFrame(30);

    const origin = async () => (await api.get('/v1/streams')).items[0].origin;
    const stopped = await waitFor('the stream to be listed', origin);
    await compose('stop', stopped);
    expect(await stateOf(stopped)).toMatchObject({ Running: false, ExitCode: 0 });
    for (const viewer of viewers) {
      await viewer.waitForFrame(publisher.sent() + 30);
      expect(viewer.flaws()).toEqual([]);
    }
    expect(await origin()).toBe(stopped === 'origin-1' ? 'origin-2' : 'origin-1');

    publisher.sayGoodbye();
    for (const viewer of viewers) viewer.socket.destroy();
    await compose('down');
    await up();
    expect((await api.get('/v1/keys')).items).toMatchObject([{ path: 'live/show' }]);
    await publish();
    await (await playNumbered('rtmp://127.0.0.1:1936/live/show')).waitForFrame(10);
  }, 400_000);
});
