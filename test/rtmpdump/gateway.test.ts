import { connect } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { COMMAND } from '../kit/headwater.ts';
import { freePort } from '../kit/ports.ts';
import { run, startProcess } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';
import { rows } from './programs.fixture.ts';
import { plays, recording, startScriptedServer } from './scripted-server.fixture.ts';

const tags = recording();

async function startGateway(program, ...args) {
  const port = await freePort();
  const child =
    program === 'real'
      ? // It spins on a stdin that has ended.
        startProcess('sh', ['-c', 'sleep 600 | rtmpgw "$@"', 'sh', '-D', '127.0.0.1', '-g', `${port}`, ...args])
      : startProcess(process.execPath, [COMMAND, 'gateway', '-g', `${port}`, ...args]);
  await waitFor('the gateway', () => child.output().includes(`Streaming on http://127.0.0.1:${port}`));
  const get = async (target, header = '') => {
    const socket = connect(port, '127.0.0.1');
    socket.write(`GET ${target} HTTP/1.1\r\nHost: gateway\r\n${header}\r\n`);
    const answer = await buffer(socket);
    const headEnd = answer.indexOf('\r\n\r\n');
    return {
      status: Number(answer.toString('latin1', 9, 12)),
      head: answer.toString('latin1', 0, headEnd),
      body: answer.subarray(headEnd + 4),
    };
  };
  return { ...child, port, get };
}

test('rtmpgw and ours send the same commands, and give the same status and stream', async () => {
  const { url, port, heard } = await startScriptedServer(plays(tags));
  const defaults = ['-f', 'default', '-p', 'page', '--conn', 'S:first', '--buffer', '900'];
  const gateways = await Promise.all(['real', 'ours'].map((program) => startGateway(program, ...defaults)));
  for (const [status, target, header] of [
    [200, `/?r=${encodeURIComponent(`${url}/app`)}&y=some+file`],
    [200, `/?n=127.0.0.1&c=${port}&l=0&a=x&y=z&v=0&f=mine&t=tc&s=swf&u=auth&C=N:2&d=sub&j=token&b=5&m=9`],
    [200, `/?r=${url}/a/b.mp4&A=1&B=3`],
    [400, '/'],
    [400, `/?r=${url}/app`],
    [400, `/?r=${url}/a/b&l=9`],
    [400, `/?r=${url}/a/b&Q=1`],
    [404, `/?rtmp=${url}/a/b`],
    [416, `/?r=${url}/a/b`, 'Range: bytes=5-\r\n'],
  ]) {
    const results = [];
    for (const gateway of gateways) {
      const { status, head, body } = await gateway.get(target, header);
      // After a seek, rtmpgw's header promises no track.
      if (target.includes('A=')) body[4] = 5;
      const said = heard.splice(0).filter((line) => !line.startsWith('deleteStream'));
      results.push({ status, said, isFlv: head.includes('video/flv'), body: status === 200 ? rows(body) : [] });
    }
    expect(results[1], target).toEqual(results[0]);
    expect(results[1].status).toBe(status);
  }
});

test('many clients play at once, and one that leaves lets its upstream go', async () => {
  const clients = [];
  const { url } = await startScriptedServer({
    play(client) {
      clients.push(client);
      client.start(tags);
    },
  });
  const gateway = await startGateway('ours', '-r', `${url}/live/show`, '-v');
  const staying = Array.from({ length: 20 }, () => gateway.get('/', 'Range: bytes=0-\r\n'));
  await waitFor('all to play', () => clients.length === 20);
  await (await fetch(`http://127.0.0.1:${gateway.port}/`)).body.cancel();
  await waitFor('the last upstream to close', () => clients[20].socket.destroyed);
  for (const client of clients.slice(0, 20)) client.status('NetStream.Play.Stop');
  const sizeBytes = tags.reduce((sum, { data }) => sum + data.length + 15, 13);
  expect((await Promise.all(staying)).map(({ body }) => body.length)).toEqual(Array(20).fill(sizeBytes));
  expect((await gateway.stop()).code).toBe(0);
});

test('a request replaces the default URL, and a failed upstream gives its reason', async () => {
  const { url } = await startScriptedServer({ play: (client) => client.status('NetStream.Play.StreamNotFound') });
  const gateway = await startGateway('ours', '-r', `rtmp://127.0.0.1:${await freePort()}/a/b`);
  const answers = await Promise.all([gateway.get('/'), gateway.get(`/?r=${url}/a/b`)]);
  expect(answers.map(({ status, body }) => `${status} ${body}`)).toEqual([
    expect.stringMatching(/^502 .*connection refused/s),
    expect.stringMatching(/^404 .*StreamNotFound/s),
  ]);
});

test('with --allow, a request reaches no other stream, proxy or SWF host', async () => {
  const [allowed, other] = await Promise.all([startScriptedServer(plays(tags)), startScriptedServer(plays(tags))]);
  const gateway = await startGateway('ours', '--allow', `127.0.0.1:${allowed.port}`);
  const show = `/?r=${allowed.url}/a/b`;
  const elsewhere = `127.0.0.1:${other.port}`;
  const extras = [
    'n=localhost',
    `c=${other.port}`,
    `S=${elsewhere}`,
    `W=http://${elsewhere}/p.swf`,
    `i=${other.url}/a/b`,
    `i=${allowed.url}/a/b%20socks=${elsewhere}`,
  ];
  for (const extra of extras) expect((await gateway.get(`${show}&${extra}`)).status, extra).toBe(403);
  expect((await gateway.get(`${show}&o=file`)).status).toBe(400);
  expect((await gateway.get(show)).status).toBe(200);
  expect(other.heard).toEqual([]);
});

test('a port in use gives one line and exit 1', async () => {
  const { port } = await startScriptedServer({});
  expect(await run(process.execPath, [COMMAND, 'gateway', `-g${port}`])).toMatchObject({
    code: 1,
    output: `ERROR: cannot listen on 127.0.0.1:${port}: EADDRINUSE\n`,
  });
});
