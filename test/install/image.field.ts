import { cpSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { loadSettings } from '@headwater/runtime';
import { beforeAll, expect, test } from 'vitest';
import { IMAGE, IMAGE_NODE, STAGES } from '../deploy/dockerfile.fixture.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { runOrThrow } from '../kit/process.ts';
import { cleanCopy, ROOT } from '../kit/repository.ts';
import { expectToServe } from './serve.fixture.ts';

const PATH = [dirname(IMAGE_NODE), ...process.env.PATH.split(delimiter).filter((one) => !one.includes('node_modules'))];
const below = (root, text) => text.replace(/(?<=^|[ =])\//g, `${root}/`);

/** What .dockerignore lets through. It leaves out everything, and then names the exceptions. */
async function buildContext() {
  const [clone, context] = [await cleanCopy(), temporaryFolder()];
  const [first, ...rules] = readFileSync(join(clone, '.dockerignore'), 'utf8').match(/^[^#\n].*/gm);
  expect(first).toBe('*');
  for (const path of rules.filter((rule) => rule.startsWith('!')).map((rule) => rule.slice(1))) {
    cpSync(join(clone, path), join(context, path), { recursive: true });
  }
  return context;
}

/** Follows each stage's instructions with a folder in place of `/`, and gives the last stage's folder. */
async function buildImage() {
  const roots = { context: await buildContext() };
  let root;
  for (const instructions of STAGES) {
    root = temporaryFolder();
    mkdirSync(join(root, 'usr/local/bin'), { recursive: true });
    let cwd = root;
    for (const [name, text] of instructions) {
      if (name === 'FROM') {
        roots[/ AS (\w+)/.exec(text)?.[1] ?? 'last'] = root;
      } else if (name === 'WORKDIR') {
        cwd = join(root, text);
        mkdirSync(cwd, { recursive: true });
      } else if (name === 'COPY') {
        const [, stage = 'context', from, to] = /^(?:--from=(\w+) )?(\S+) (\S+)$/.exec(text);
        cpSync(join(roots[stage], from), join(to.startsWith('/') ? root : cwd, to), { recursive: true });
      } else if (name === 'RUN') {
        // Only root may give a folder away.
        const script = below(root, text).replace(/-o \d+ -g \d+ /, '');
        await runOrThrow('sh', ['-c', script], { cwd, env: { PATH: PATH.join(delimiter) } });
      } else {
        expect(['ENV', 'USER', 'EXPOSE', 'ENTRYPOINT', 'CMD']).toContain(name);
      }
    }
  }
  for (const folder of Object.values(roots)) if (folder !== root) rmSync(folder, { recursive: true });
  return root;
}

let root;
beforeAll(async () => {
  root = await buildImage();
}, 240_000);

test('the image is on the LTS release that these tests run, is not root, and exposes the default ports', async () => {
  const [major, lts] = JSON.parse(
    await runOrThrow(IMAGE_NODE, ['-p', 'JSON.stringify([parseInt(process.versions.node), process.release.lts])']),
  );
  expect(lts).toEqual(expect.any(String));
  for (const [[, from]] of STAGES) expect(from).toContain(`node:${major}-`);
  expect(IMAGE.user).toBe('1000:1000');
  const { rtmpPort, httpPort, apiPort, opsPort } = loadSettings({ env: IMAGE.env });
  expect(IMAGE.ports).toEqual([rtmpPort, httpPort, apiPort, opsPort]);
});

test.concurrent('its default command carries a stream, by direct reads and writes', async () => {
  const { stdout, clipBytes } = await expectToServe([...IMAGE.entrypoint, ...IMAGE.command], {
    ...Object.fromEntries(Object.entries(IMAGE.env).map(([name, value]) => [name, below(root, value)])),
    PATH: [join(root, 'usr/local/bin'), ...PATH].join(delimiter),
    NODE_OPTIONS: `--import ${new URL('direct-io.fixture.js', import.meta.url)}`,
  });
  const { readSync, writeSync } = JSON.parse(/^direct (.*)/m.exec(stdout)[1]);
  expect(readSync).toBeGreaterThan(clipBytes / 2);
  expect(writeSync).toBeGreaterThan(clipBytes / 2);
});

test.concurrent("the cluster's end-to-end test passes with its command and its Node", async () => {
  const args = [
    'run',
    'test/e2e/cluster.test.ts',
    '--testNamePattern',
    'ffmpeg publishes to origin',
    '--reporter=json',
  ];
  const report = await runOrThrow(join(ROOT, 'node_modules/.bin/vitest'), args, {
    cwd: ROOT,
    env: { HEADWATER_TEST_NODE: IMAGE_NODE, HEADWATER_TEST_COMMAND: join(root, 'usr/local/bin/headwater') },
  });
  expect(JSON.parse(report.slice(report.indexOf('{"')))).toMatchObject({ numPassedTests: 2, numFailedTests: 0 });
});
