import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../kit/folders.ts';
import { run, runOrThrow } from '../kit/process.ts';
import { cleanCopy, ROOT } from '../kit/repository.ts';
import { expectToServe } from './serve.fixture.ts';

const PROGRAM = `import { createServer } from 'headwater';
  import { decodeAmf0 } from 'headwater/rtmp';
  const server = createServer({ onPublish: (publisher) => ({ path: publisher.path.toLowerCase() }) });
  const { port }: { port: number } = await server.listen({ port: 0 });
  console.log(port, decodeAmf0);`;

/** As from a user's shell: without what `npm test` puts in the environment, and without this checkout's tools. */
function npm(cwd, ...args) {
  const ours = Object.keys(process.env).filter((name) => /^npm_(lifecycle|package|config_(local_)?prefix)/.test(name));
  const PATH = process.env.PATH.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':');
  const env = { ...Object.fromEntries(ours.map((name) => [name, undefined])), PATH, npm_config_prefer_offline: 'true' };
  return runOrThrow('npm', [...args, '--no-audit', '--no-fund'], { cwd, env });
}

async function expectTypes(project) {
  symlinkSync(join(ROOT, 'node_modules/@types'), join(project, 'node_modules/@types'));
  writeFileSync(join(project, 'right.mts'), PROGRAM);
  writeFileSync(join(project, 'wrong.mts'), PROGRAM.replace('port: 0', "port: 'any'"));
  const flags = '--noEmit --strict --module nodenext --types node --pretty false right.mts wrong.mts'.split(' ');
  const { stdout } = await run(join(ROOT, 'node_modules/.bin/tsc'), flags, { cwd: project });
  expect(stdout.trim().split('\n')).toEqual([expect.stringMatching(/^wrong\.mts.*'string' is not assignable/)]);
}

function expectContents(installed) {
  expect(readdirSync(installed).filter((name) => name !== 'README.md')).toEqual(['dist', 'package.json']);
  const notices = readFileSync(join(installed, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
  // Some of the command's own, one that only another package brings in, and the console's with its font.
  const bundled = 'commander fastify ioredis nats pino sonic-boom hls.js mpegts.js preact @fontsource-variable/inter';
  expect(notices.match(/(?<=^={80}\n)\S+/gm)).toEqual(expect.arrayContaining(bundled.split(' ')));
  expect(notices).toContain(readFileSync(join(ROOT, 'test/node_modules/ioredis/LICENSE'), 'utf8').trim());
}

test.concurrent('a tarball from a clean clone installs into a project, with its command, console, types and notices', async () => {
  const [clone, project] = [await cleanCopy(), temporaryFolder()];
  await npm(clone, 'pack', '--pack-destination', project);
  const fetched = readdirSync(join(clone, 'node_modules/.pnpm'));
  expect(fetched.filter((name) => /^node-(linux|av)|kubectl|kubernetes|playwright/.test(name))).toEqual([]);

  const [tarball] = readdirSync(project);
  writeFileSync(join(project, 'package.json'), '{}');
  await npm(project, 'install', '--offline', `./${tarball}`);
  expectContents(join(project, 'node_modules/headwater'));
  await expectToServe([join(project, 'node_modules/.bin/headwater'), 'serve']);
  await expectTypes(project);
}, 240_000);

test.concurrent('a git URL installs the command globally', async () => {
  const [clone, prefix] = [await cleanCopy(), temporaryFolder()];
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'All']]) {
    await runOrThrow('git', [...identity, ...args], { cwd: clone });
  }

  mkdirSync(join(prefix, 'lib'));
  await npm(prefix, 'install', '--global', '--install-links', '--prefix', prefix, `git+${pathToFileURL(clone)}`);
  expectContents(join(prefix, 'lib/node_modules/headwater'));
  await expectToServe([join(prefix, 'bin/headwater'), 'serve']);
  await expectTypes(join(prefix, 'lib'));
}, 240_000);
