/** Stand-ins for the images that the Dockerfile and Compose name, made of this machine's programs. */
import { cpSync, mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { findProgram } from '../../../scripts/system-packages.js';
import { temporaryFolder } from '../../kit/folders.ts';
import { run, runOrThrow } from '../../kit/process.ts';
import { cleanCopy, ROOT } from '../../kit/repository.ts';

/** The Node that the image ships, from npm. That one is for Linux; elsewhere HEADWATER_TEST_NODE has to name it. */
export const IMAGE_NODE =
  process.env.HEADWATER_TEST_NODE ?? join(ROOT, `test/node_modules/node-linux-${process.arch}/bin/node`);

export interface BaseImage {
  readonly tag: string;
  readonly root: string;
  readonly env?: Readonly<Record<string, string>>;
}

/** This needs the npm registry, so it comes before the engine's start. */
export const makeBaseImages = (): Promise<BaseImage[]> => Promise.all([nodeImage(), redisImage(), natsImage()]);

export async function importImage({ tag, root, env = {} }: BaseImage, engine: Record<string, string>): Promise<void> {
  const changes = Object.entries(env).flatMap(([name, value]) => ['--change', `ENV ${name}=${value}`]);
  const script = 'tar --create . | docker import "$@"';
  await runOrThrow('sh', ['-c', script, 'sh', ...changes, '-', tag], { cwd: root, env: engine });
}

/** The build has no network, so this one also holds caches of all that the build installs. */
async function nodeImage(): Promise<BaseImage> {
  const root = await rootWith(IMAGE_NODE, ...['sh', 'env', 'ln', 'install'].map(findProgram));
  const cachesIn = (top: string) => ({
    npm_config_cache: join(top, 'var/cache/npm'),
    npm_config_store_dir: join(top, 'var/cache/pnpm'),
  });
  await runOrThrow('npm', ['install', '--global', '--prefer-offline', '--prefix', join(root, 'usr/local'), 'npm@11']);
  await runOrThrow(process.execPath, [join(await cleanCopy(), 'scripts/set-up.js')], { env: cachesIn(root) });
  const registry = (await runOrThrow('npm', ['config', 'get', 'registry'])).trim();
  const version = await runOrThrow(IMAGE_NODE, ['-p', 'parseInt(process.versions.node)']);
  return {
    tag: `node:${version.trim()}-slim`,
    root,
    env: { ...cachesIn('/'), npm_config_registry: registry, npm_config_offline: 'true' },
  };
}

async function redisImage(): Promise<BaseImage> {
  const root = await rootWith(findProgram('redis-server'));
  await runOrThrow('install', ['-d', '-o', '999', '-g', '999', join(root, 'data')]);
  writeFileSync(join(root, 'etc/passwd'), 'redis:x:999:999::/data:\n', { flag: 'a' });
  return { tag: 'redis:7.2-alpine', root };
}

async function natsImage(): Promise<BaseImage> {
  return { tag: 'nats:2.11-alpine', root: await rootWith(findProgram('nats-server')) };
}

/** A root folder with these programs, and the libraries that they load. */
async function rootWith(...programs: string[]): Promise<string> {
  const root = join(temporaryFolder(), 'root');
  for (const folder of ['etc', 'root', 'tmp', 'usr/bin']) mkdirSync(join(root, folder), { recursive: true });
  symlinkSync('usr/bin', join(root, 'bin'));
  writeFileSync(join(root, 'etc/passwd'), 'root:x:0:0::/root:\n');
  for (const program of programs) {
    cpSync(realpathSync(program), join(root, 'usr/bin', basename(program)));
    const libraries = (await run('ldd', [program])).stdout.match(/\/\S+/g) ?? [];
    for (const library of libraries) cpSync(realpathSync(library), join(root, library));
  }
  return root;
}
