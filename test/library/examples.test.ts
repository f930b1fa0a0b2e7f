/** The examples of docs/library.md, as they stand there but for their ports, against the built package. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as kit from '../../packages/server/src/sockets.fixture.ts';
import { frameHashes, makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { freePort, isListening } from '../kit/ports.ts';
import { run, startProcess } from '../kit/process.ts';
import { ROOT } from '../kit/repository.ts';
import { waitFor } from '../kit/wait.ts';
import { makeProject } from './package.fixture.ts';

const PAGE = readFileSync(join(ROOT, 'docs/library.md'), 'utf8');
const EXAMPLES = [...PAGE.matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);
const [AUTHENTICATING, EDGE, TO_FILE, ROUTES, COMMAND, CLIENT, LOW_LEVEL, ...UNTESTED] = EXAMPLES;

/** Port 1935 is the example's own, and 1936 another server's. */
async function start(code, otherPort = 0) {
  const port = await freePort();
  const cwd = makeProject({ 'main.mjs': code.replace(/193[56]/g, (found) => (found === '1935' ? port : otherPort)) });
  const child = startProcess(process.execPath, ['main.mjs'], { cwd });
  if (code.includes('1935')) await waitFor('the example to listen', () => isListening(port));
  return { ...child, cwd, port, url: (path) => `rtmp://127.0.0.1:${port}/${path}` };
}

test('an authenticating server', async () => {
  const example = await start(AUTHENTICATING);
  await expect(kit.openClient(example.url('other'))).rejects.toThrow('no such app (NetConnection.Connect.InvalidApp)');
  await expect(kit.barePublisher(example.port, 'show')).rejects.toThrow('unknown key');
  const viewer = await kit.bareViewer(example.port, 'show');
  (await kit.barePublisher(example.port, 'secret-key')).send(kit.programme(0, 3));
  await waitFor('the frames and the log', () => viewer.frames.length === 8 && example.output());
  expect(example.output()).toBe('live/show is live from 127.0.0.1\n');
});

test('an edge pulls once for all its viewers, and again after the pull has ended', async () => {
  const origin = await kit.startServer();
  (await kit.barePublisher(origin.port)).send(kit.programme(0, 3));
  const { port } = await start(EDGE, origin.port);
  const viewers = await Promise.all([1, 2, 3].map(() => kit.bareViewer(port)));
  await waitFor('the frames', () => viewers.every(({ frames }) => frames.length === 8));
  const pulls = () => [...origin.server.sessions.values()].filter(({ role }) => role === 'viewer');
  expect(pulls()).toHaveLength(1);
  const [first] = pulls();
  first.close();
  await waitFor('another pull', async () => (await kit.bareViewer(port)) && pulls().some((pull) => pull !== first));
  expect(pulls()).toHaveLength(1);
});

test('frames piped to a file', async () => {
  const [example, clip] = await Promise.all([start(TO_FILE), makeClip({ seconds: 2 })]);
  publishWithFfmpeg(clip, example.url('live/show'), { realTime: false });
  expect(await example.exited).toMatchObject({ code: 0 });
  expect(await frameHashes(join(example.cwd, 'show.flv'))).toEqual(await frameHashes(clip));
});

test('routes', async () => {
  const example = await start(ROUTES);
  const publication = await (await kit.openClient(example.url('cameras/door'))).publish();
  for (const frame of [kit.metadata({ width: 640 }), ...kit.programme(0, 3)]) publication.write(frame);
  await waitFor('the keyframe', () => example.output().includes('keyframe'));
  expect(example.output()).toBe('width 640\navc1.42c01e\nmp4a.40.2\nkeyframe of 1 units\n');
});

test('a custom command, after which the process ends by itself', async () => {
  const example = await start(COMMAND);
  expect(await example.exited).toMatchObject({ code: 0 });
  expect(example.output()).toBe('hello\n5\n');
});

test('the client', async () => {
  const { server, port } = await kit.startServer({ graceMs: 50 });
  const example = await start(CLIENT, port);
  const copy = kit.gather((await waitFor('the copy', () => server.publisherOf('live/copy'))).frames());
  const publisher = await server.publish('live/show');
  for (const frame of kit.programme(0, 30)) publisher.send(frame);
  publisher.close();
  expect(await example.exited).toMatchObject({ code: 0 });
  expect(copy).toEqual(kit.programme(0, 30));
});

test('the low level', async () => {
  const example = await start(LOW_LEVEL, (await kit.startServer()).port);
  expect(await example.exited).toMatchObject({ code: 0 });
  expect(example.output()).toContain('NetConnection.Connect.Success');
});

test('every example is run above, and passes the type checker, which sees nothing internal', async () => {
  expect(UNTESTED).toEqual([]);
  const files = Object.fromEntries(EXAMPLES.map((code, index) => [`example${index}.mts`, code]));
  files['internal.mts'] = `import { createServer, Publisher } from 'headwater';
    import { BaichuanDemuxer } from 'headwater/baichuan';
    console.log(new BaichuanDemuxer(), createServer().hub, Publisher);`;
  const flags = '--noEmit --strict --noImplicitAny false --module nodenext --target es2023 --lib es2023 --types node';
  const args = [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags.split(' '), ...Object.keys(files)];
  const { output } = await run(process.execPath, args, { cwd: makeProject(files) });
  expect(output.trim().split('\n')).toEqual([
    expect.stringMatching(/^internal.*'hub' does not exist/),
    expect.stringMatching(/^internal.*'Publisher' cannot be used as a value/),
  ]);
});
