import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { apiClient } from '../kit/api.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { COMMAND } from '../kit/headwater.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { run, startProcess } from '../kit/process.ts';
import { ROOT } from '../kit/repository.ts';
import { waitFor } from '../kit/wait.ts';
import { IMAGE, IMAGE_NODE } from './dockerfile.fixture.ts';
import { makeSecrets } from './kustomize.fixture.ts';
import { loopbackAddresses } from './rehearsal/network.ts';

function loadServices(variables, file = 'compose.yaml') {
  const interpolate = (_, name, operator, text) => {
    if (operator === '?' && !variables[name]) throw new Error(`${name} is required: ${text}`);
    return variables[name] ?? text;
  };
  const text = readFileSync(join(ROOT, 'deploy', file), 'utf8');
  return parse(text.replace(/\$\{(\w+):([?-])(.*?)\}/g, interpolate), { merge: true }).services;
}

test('the Compose file has no default for a secret', async () => {
  const secrets = await makeSecrets();
  for (const name of Object.keys(secrets)) {
    expect(() => loadServices({ ...secrets, [name]: undefined })).toThrow(`${name} is required`);
  }
});

test('only the BBR override sets a sysctl, and does so for every origin and edge', async () => {
  const services = Object.entries(loadServices(await makeSecrets()));
  expect(services.filter(([, { sysctls }]) => sysctls)).toEqual([]);
  const nodes = services.filter(([, { command }]) => ['origin', 'edge'].includes(command[0]));
  const bbr = { sysctls: { 'net.ipv4.tcp_congestion_control': 'bbr' } };
  expect(loadServices({}, 'compose.bbr.yaml')).toEqual(Object.fromEntries(nodes.map(([name]) => [name, bbr])));
});

test("the Compose file's services, run as local processes, pass their health checks and carry a stream", async () => {
  const secrets = await makeSecrets();
  const services = loadServices(secrets);
  const nextAddress = loopbackAddresses();
  const addresses = Object.fromEntries(Object.keys(services).map((name) => [name, nextAddress()]));
  const addressOf = (name) => addresses[name] ?? expect.fail(`there is no service ${name}`);

  for (const [name, { image, command, environment }] of Object.entries(services)) {
    const folder = temporaryFolder();
    const local = (text) =>
      text
        .replace('0.0.0.0', addresses[name])
        .replace(/^\/(data|var\/lib\/headwater)$/, folder)
        .replace(/(?<=@)[\w-]+/, addressOf);
    if (image !== 'headwater:local') {
      startProcess(command[0], command.slice(1).map(local));
    } else {
      const env = Object.fromEntries(Object.entries({ ...IMAGE.env, ...environment }).map(([k, v]) => [k, local(v)]));
      env.HEADWATER_ADVERTISE_HOST &&= addressOf(env.HEADWATER_ADVERTISE_HOST);
      startProcess(IMAGE_NODE, [COMMAND, ...command], { env });
    }
  }

  /** Where a port that is published on the machine leads. */
  function published(port) {
    for (const [name, { ports = [] }] of Object.entries(services)) {
      const mapping = ports.find((text) => text.startsWith(`127.0.0.1:${port}:`));
      if (mapping) return `${addresses[name]}:${mapping.split(':')[2]}`;
    }
    throw new Error(`port ${port} is not published`);
  }
  const api = apiClient(() => `http://${published(1985)}`, secrets.API_TOKEN);
  await waitFor('four nodes', async () => (await api.get('/v1/nodes')).items.length === 4, 45_000);
  for (const [name, { healthcheck }] of Object.entries(services).filter(([, { healthcheck }]) => healthcheck)) {
    const args = healthcheck.test.slice(2).map((word) => word.replace('127.0.0.1', addresses[name]));
    await waitFor(`${name} to be healthy`, async () => (await run(IMAGE_NODE, args)).code === 0);
  }

  const { key } = await api.post('/v1/keys', { path: 'live/show' });
  await publishNumbered(`rtmp://${published(1935)}/live/show?key=${key}`);
  const { urls } = await api.get('/v1/route?path=live/show&intent=play');
  for (const port of [1936, new URL(urls.rtmp).port]) {
    const viewer = await playNumbered(`rtmp://${published(port)}/live/show`);
    await viewer.waitForFrame(10);
    expect(viewer.flaws()).toEqual([]);
  }
});
