import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { run, runOrThrow } from '../kit/process.ts';
import { ROOT } from '../kit/repository.ts';
import { makeProject } from './package.fixture.ts';

const runScript = (runner, code) => runner(process.execPath, ['main.mjs'], { cwd: makeProject({ 'main.mjs': code }) });

test.each([
  [
    'headwater',
    `AdobeAuthenticator CertificateSource FlvReader LimitError ProtocolError Refusal RtmpeAcceptor RtmpsAcceptor
    StatusError TunnelHandler adobeVerifier connect createFrame createServer describeTrack metadataOf nalUnitsOf payloadOf
    receive toFlv valuesOf`,
  ],
  [
    'headwater/rtmp',
    `LimitError MessageSocket MessageType ProtocolError UserControlType answerClientGreeting answerServerGreeting
    clientGreeting decodeAmf0 decodeAmf3 decodePacket ecmaArray encodeAmf0 encodeAmf3 encodePacket`,
  ],
  ['headwater/baichuan', 'BaichuanDemuxer'],
])('%s exports these and no more', async (entry, names) => {
  const output = await runScript(runOrThrow, `console.log(...Object.keys(await import('${entry}')))`);
  expect(output.trim().split(' ')).toEqual(names.split(/\s+/));
});

test('the library holds no code of the cluster, Redis, NATS or Fastify', () => {
  const files = new Set(['index.js', 'rtmp.js'].map((name) => join(ROOT, 'dist', name)));
  const origins = new Set();
  for (const file of files) {
    const code = readFileSync(file, 'utf8');
    for (const [, path] of code.matchAll(/(?:from |import ?\(?)"(\.[^"]+)"/g)) files.add(join(dirname(file), path));
    // The bundler heads each module with its path.
    for (const [, origin] of code.matchAll(/^\/\/ ((?:packages|services)\/[^/]+|node_modules\/.*)/gm)) {
      origins.add(origin);
    }
  }
  expect([...origins]).toContain('packages/server');
  expect(
    [...origins].filter(
      (origin) => !/^packages\/(media|rtmp|stream|hub|server|hls|mpegts|baichuan)$|\/ws@/.test(origin),
    ),
  ).toEqual([]);
});

test('one signal ends a busy server, its relays and its clients, in silence and with no handle left', async () => {
  const script = `import { connect, createFrame, createServer } from 'headwater';
    const stop = new AbortController();
    const { signal } = stop;
    const server = createServer({ signal, commands: { hang: () => new Promise(() => {}) }, onFrame: () => new Promise(() => {}) });
    const url = 'rtmp://127.0.0.1:' + (await server.listen({ port: 0 })).port + '/live';
    const publisher = await server.publish('live/a');
    publisher.send(createFrame({ kind: 'audio', codec: 'alaw', timestampMs: 0, payload: Buffer.alloc(160) }));
    await server.push('live/a', url + '/b');
    await server.pull(url + '/b', 'live/c');
    await server.play('live/nothing');
    const client = await connect(url, { signal });
    await client.publish('d');
    client.call('hang').catch(() => {});
    await (await client.play('c'))[Symbol.asyncIterator]().next();
    stop.abort();
    await Promise.all([client.close(), server.close()]);
    const left = () => process.getActiveResourcesInfo().filter((name) => /TCP|Timeout/.test(name));
    for (let turn = 0; turn < 100 && left().length > 0; turn++) await new Promise(setImmediate);
    process.stdout.write(left().join());`;
  expect(await runScript(run, script)).toMatchObject({ code: 0, output: '' });
});
