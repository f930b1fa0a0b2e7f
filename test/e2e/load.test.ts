import { expect, test } from 'vitest';
import { COMMAND, startServe } from '../kit/headwater.ts';
import { startNginx } from '../kit/nginx.ts';
import { freePort } from '../kit/ports.ts';
import { run, startProcess } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';

const argumentsOf = (line) => [COMMAND, 'load', ...line.split(' ')];

test.concurrent('load measures delay, join time and loss against nginx-rtmp', async () => {
  const nginx = await startNginx();
  const { stdout, output } = await run(
    process.execPath,
    argumentsOf(`${nginx.url}/live/load -p 2 -v 3 -b 300 -d 2 --ramp 0 --json`),
  );
  const result = JSON.parse(stdout);
  expect(result).toMatchObject({
    publishers: 2,
    viewers: 6,
    playing: 6,
    failed: 0,
    framesLost: 0,
    delayP99Ms: expect.any(Number),
  });
  expect(result.joinP99Ms).toBeGreaterThan(0);
  expect(nginx.output()).toMatch(/publish: name='load1'/);
  expect(output).toContain('measuring: 2/2 publishing, 6/6 playing');
});

test.concurrent('load exits with 1, and says why, when the server closes a viewer', async () => {
  const serve = await startServe();
  const load = startProcess(
    process.execPath,
    argumentsOf(`${serve.url('live/load')} -v 2 -b 300 -d 1 --ramp 0 --server-pid ${serve.pid}`),
  );
  const viewer = await waitFor('a viewer', async () => (await serve.api.get('/v1/sessions?role=viewer')).items[0]);
  await serve.api.delete(`/v1/sessions/${viewer.id}`);
  expect((await load.exited).code).toBe(1);
  expect(load.stdout()).toMatch(/1 × disconnected by an operator.*\nServer +[\d.]+% of a core, \d+ MiB/);
});

test.concurrent('load gives one line when nothing listens', async () => {
  const { code, output } = await run(process.execPath, argumentsOf(`rtmp://127.0.0.1:${await freePort()}/live/load`));
  expect([code, output]).toEqual([1, expect.stringMatching(/^headwater: cannot publish: .*ECONNREFUSED.*\n$/)]);
});
