import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { digestSwf, swfVerification } from '@headwater/rtmp';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../kit/folders.ts';
import { listen } from '../kit/listen.ts';
import { freePort } from '../kit/ports.ts';
import { tagsOf } from '../transports/server.fixture.ts';
import { dump, expectSame } from './programs.fixture.ts';
import { metadata, plays, recording, startScriptedServer } from './scripted-server.fixture.ts';

const tags = recording();
const show = ['-r', 'URL/vod/show'];
const words = (text) => text.split(' ');

describe('the same commands, file and exit code as rtmpdump', () => {
  test.each([
    '-r URL/a/b/c/d/e.flv',
    '-r URL/a/b/c.mp4?t=1',
    '-r URL/a/mp4:c.mp4',
    '-r URL/a/mp4:d/c.f4v',
    '-r URL/ondemand/a/b.mp3',
    '-r URL/a%20b/c%20d.FLV',
    '-r URL/a/b?x=1&slist=c/d.flv&y=2',
    '-y x%20y.mp4 -r URL/lone',
    '-n 127.0.0.1 -cPORT -l0 -a app -y path -qv -b 5000 -m5 -R -#',
    '-r rtmpt://localhost:1/a/b --host=127.0.0.1 --port PORT --protocol 0 --app=x --playpath -y --buffer=7 --hashes',
    '-r URL/a/b -t rtmp://tc/x -p http://page/ -s http://swf/p.swf -f MAC -u secret -j {"a":1} -d other -Y -V',
    '--rtmp URL/a/b --tcUrl t --pageUrl p --swfUrl s --flashVer f --auth u --jtv j --subscribe d --playlist --liv --debug',
    '-r URL/a/b -C B:1 -C S:a:b -C N:-1.5 -C Z: -C O:1 -C NN:code:1.23 -C NO:in:1 -C NB:x:0 -C O:0 -C NS:flag:ok -C O:0',
    '-r URL/a/b --conn O:1 --conn NS:left:open --realtime --timeout 9 --quiet',
    '-r URL/a/b --stop 2.5',
    '-r URL/a/b -v -A 1 -B 60 -e',
  ])('%s', async (args) => {
    const { code, file } = await expectSame(words(args), plays(tags));
    expect([code, tagsOf(file)]).toEqual([0, tags]);
  });

  test('-i', async () => {
    const url = 'URL/a/b playpath=c\\20d live=1 conn=S:x pageUrl=p flashver=f tcUrl=t';
    expect((await expectSame(['-i', url], plays(tags))).said()).toContain('play 4 [null,"c d",-1000]');
  });

  test('-A and -B, but for the header, in which rtmpdump promises no track', async () => {
    const { said, saved } = await expectSame([...show, '-A', '1', '-B', '3.5'], plays(tags), { fromByte: 5 });
    expect(said()).toContain('play 3 [null,"show",1000,2500]');
    expect(saved[4]).toBe(5);
  });

  test('-T', async () => {
    const connect = (client) => client.result({}, { deep: { secureToken: '36f2d55f80e29952e1e4742d' } });
    const { said } = await expectSame([...show, '-T', 'secret'], { ...plays(tags), connect });
    expect(said()).toContain('secureTokenResponse 0 [null,"hello world\\u0000"]');
  });

  test('-S', async () => {
    const requests = [];
    const proxy = createServer(async (socket) => {
      const [request] = await once(
        socket.on('error', () => {}),
        'data',
      );
      requests.push(request.toString('hex').replace(/^(....)..../, '$1 '));
      socket.write(Buffer.from('005a000000000000', 'hex'));
      socket.pipe(connect(request.readUInt16BE(2), '127.0.0.1').on('error', () => {})).pipe(socket);
    });
    expect((await expectSame([...show, '-S', `127.0.0.1:${await listen(proxy)}`], plays(tags))).code).toBe(0);
    expect(requests).toEqual(['0401 7f00000100', '0401 7f00000100']);
  });

  const tiny = ['video', 'audio'].map((kind) => ({ kind, timestampMs: 0, data: Buffer.of(0x17) }));
  const cuePoint = { kind: 'data', timestampMs: 0, data: Buffer.from('\x02\x00\x0aonCuePoint') };
  const ends = (media, end) => ({
    play(client) {
      client.start(media);
      if (end) client.status(end);
      else client.socket.end();
    },
  });
  test.each([
    ['a recording that stops short', 2, ends(tags.slice(0, 50), 'NetStream.Play.Stop')],
    ['a dropped recording', 2, ends(tags.slice(0, 50))],
    ['a dropped stream of no known length', 0, ends(tags.slice(1, 50))],
    ['no media', 0, ends([], 'NetStream.Play.Complete')],
    ['tags that are not saved', 0, ends([...tiny, cuePoint, ...tags], 'NetStream.Play.UnpublishNotify')],
    ['a missing stream', 1, { play: (client) => client.status('NetStream.Play.StreamNotFound') }],
    ['a close before play', 1, { createStream: (client) => client.socket.end() }],
    [
      'a rejection',
      1,
      { connect: (client) => client.call('_error', null, { code: 'NetConnection.Connect.Rejected' }) },
    ],
    ['silence before play', 1, {}],
  ])('%s exits with %i', async (_, code, script) => {
    expect((await expectSame([...show, '-m1'], script)).code).toBe(code);
  });

  test('a recording longer than the buffer raises it', async () => {
    const script = () => {
      let count = 0;
      return {
        play: (client) => client.start([metadata({ duration: 40_000 }), ...tags.slice(1, 20)]),
        'control 3': (client) => ++count === 3 && client.status('NetStream.Play.Stop'),
      };
    };
    expect((await expectSame([...show, '-m3'], script)).said()).toContain('buffer 1 40005000');
  });

  const fullBuffer = {
    play(client) {
      client.start(tags.slice(0, 61));
      client.control(31);
    },
    pause(client, [, paused]) {
      if (paused) return client.status('NetStream.Pause.Notify');
      client.media(tags.slice(53));
      client.status('NetStream.Play.Stop');
    },
  };
  test('the pause trick', async () => {
    const { said, file } = await expectSame(show, fullBuffer);
    expect(said()).toContain('pause 5 [null,false,1120]');
    expect(tagsOf(file)).toEqual(tags);
  });

  test('-R leaves the pause trick out', async () => {
    const play = (client) => {
      fullBuffer.play(client);
      client.status('NetStream.Play.Stop');
    };
    expect((await expectSame([...show, '-R'], { play })).said().join()).not.toContain('pause');
  });

  test('a stall is met with a pause, then a new play, then exit 2', async () => {
    const play = (client, [, , startMs]) => startMs || client.start(tags.slice(0, 61));
    const { code, said } = await expectSame([...show, '-m1'], { play });
    expect([code, said().filter((line) => /^p/.test(line)).length]).toEqual([2, 4]);
  });

  test.each([
    ['-r URL/a/b -l 9', 1],
    ['-r URL/a/b -C X:1', 1],
    ['-r URL/a/b -C NS:outside:1', 1],
    ['-r URL/a/b --nonsense', 1],
    ['-r URL/a/b --sw x', 1],
    ['-r URL/a/b -y', 1],
    ['-r URL/a', 1],
    ['-y b', 1],
    ['-r URL/a/b -o /nonexistent/out.flv', 1],
    ['-r URL/a/b -c CLOSED', 3],
    ['-r URL/a/b -S 127.0.0.1:CLOSED', 3],
  ])('%s exits with %i and one line', async (args, code) => {
    const ours = await expectSame(words(args.replace('CLOSED', await freePort())), {});
    expect([ours.code, ours.output]).toEqual([code, expect.stringMatching(/^.+\n$/)]);
  });

  test('a stop that is not past the start exits with 0', async () => {
    const args = ['-r', `${(await startScriptedServer({})).url}/a/b`, '-A5', '-B5'];
    expect([(await dump('real', args)).code, (await dump('ours', args)).code]).toEqual([0, 0]);
  });

  test('a failed handshake exits with 3', async () => {
    const port = await listen(createServer((socket) => socket.resume().end('no')));
    expect((await expectSame(['-r', `rtmp://127.0.0.1:${port}/a/b`], {})).code).toBe(3);
  });
});

describe('SWF verification', () => {
  const plain = Buffer.concat([Buffer.from('FWS\x0a\x6c\0\0\0'), Buffer.alloc(100, 'player')]);
  const compressed = Buffer.concat([Buffer.from('C'), plain.subarray(1, 8), deflateSync(plain.subarray(8))]);
  const digest = digestSwf(plain, 1000);
  /** Plays only for the right answer. That rtmpdump gives it too is what shows it to be right. */
  const verifying = {
    play: (client) => client.control(26, Buffer.alloc(0)),
    'control 27'(client, answer) {
      if (answer.equals(swfVerification(digest, client.s1))) plays(tags).play(client, [null, '', 0]);
      else client.socket.end();
    },
  };

  test('-w and -x', async () => {
    const args = [...show, '-w', digest.hash.toString('hex'), '-x', '108'];
    expect((await expectSame(args, verifying)).code).toBe(0);
  });

  test('-W and -X, with a cache that each program reads from the other', async () => {
    const modified = 'Mon, 01 Jan 2024 00:00:00 GMT';
    const asked = [];
    const web = createHttpServer(({ headers }, response) => {
      asked.push(headers['if-modified-since'] === modified ? 304 : 200);
      response
        .writeHead(asked.at(-1), { 'Last-Modified': modified, 'Content-Length': compressed.length })
        .end(compressed);
    });
    const site = `http://127.0.0.1:${await listen(web)}`;
    const { url } = await startScriptedServer(verifying);
    const caches = [];
    for (const [first, second] of [
      ['real', 'ours'],
      ['ours', 'real'],
    ]) {
      const env = { HOME: temporaryFolder() };
      const run = async (program, ...args) => (await dump(program, ['-r', `${url}/a/b`, ...args], { env })).code;
      expect(await run(first, '-W', `${site}/v1/player.swf?x=1`)).toBe(0);
      caches.push(readFileSync(join(env.HOME, '.swfinfo'), 'utf8').replace(/ctim.*/, ''));
      expect(await run(second, '--swfVfy', `${site}/v2/player.swf`)).toBe(0);
      expect(await run(second, '-W', `${site}/v1/player.swf`, '-X', '0')).toBe(0);
    }
    expect(asked).toEqual([200, 304, 200, 304]);
    expect(caches[1]).toBe(caches[0]);
  });
});
