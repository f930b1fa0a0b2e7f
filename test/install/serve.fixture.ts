import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { apiClient } from '../kit/api.ts';
import { frameHashes, makeClip, playWithFfmpeg, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { API_TOKEN } from '../kit/headwater.ts';
import { freePort } from '../kit/ports.ts';
import { startProcess } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';

/** Runs an installed `headwater serve`, fetches its console, sends a clip from ffmpeg to ffmpeg, and stops it. */
export async function expectToServe([command, ...args], env = {}) {
  const ports = {};
  for (const name of ['RTMP', 'HTTP', 'API', 'OPS']) ports[`HEADWATER_${name}_PORT`] = `${await freePort()}`;
  const cwd = temporaryFolder();
  const serve = startProcess(command, args, {
    cwd,
    env: { ...env, ...ports, HEADWATER_HOST: '127.0.0.1', HEADWATER_API_TOKEN: API_TOKEN, HEADWATER_GRACE_MS: '200' },
  });
  await waitFor(
    'the welcome',
    () => serve.stdout().includes('Headwater is ready') || expect.fail(serve.output()),
    30_000,
  );
  const api = apiClient(() => `http://127.0.0.1:${ports.HEADWATER_API_PORT}`, API_TOKEN);

  const page = await api.request('GET', '/');
  const script = /<script[^>]* src="([^"]+)"/.exec(page.text)?.[1] ?? expect.fail(`no console: ${page.text}`);
  const { headers } = await api.request('GET', new URL(script, api.baseUrl()).pathname);
  expect(headers.get('content-type')).toContain('javascript');

  const url = `rtmp://127.0.0.1:${ports.HEADWATER_RTMP_PORT}/live/show`;
  const [clip, received] = [await makeClip({ seconds: 2 }), join(cwd, 'received.flv')];
  const player = playWithFfmpeg(url, received);
  await waitFor('the viewer', async () => (await api.get('/v1/sessions')).items.length === 1);
  expect((await publishWithFfmpeg(clip, url).exited).code).toBe(0);
  await player.exited;
  const source = await frameHashes(clip);
  expect(source.video).toHaveLength(60);
  expect(await frameHashes(received)).toEqual(source);

  expect(await serve.stop()).toEqual({ code: 0, signal: null });
  return { stdout: serve.stdout(), clipBytes: statSync(clip).size };
}
