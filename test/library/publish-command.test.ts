import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FlvReader, parseFrame } from '@headwater/media';
import { Refusal } from '@headwater/server';
import { expect, test } from 'vitest';
import { firstDifference, gather, startServer } from '../../packages/server/src/sockets.fixture.ts';
import { makeClip } from '../kit/ffmpeg.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { COMMAND } from '../kit/headwater.ts';
import { run, startProcess } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';

const publish = (...args) => run(process.execPath, [COMMAND, 'publish', ...args]);
const mediaOf = (frames) => frames.filter((frame) => frame && frame.kind !== 'data' && !frame.header);

async function setUp(options) {
  const [started, clip] = await Promise.all([startServer(options), makeClip({ seconds: 2 })]);
  const tags = new FlvReader().push(readFileSync(clip));
  const media = mediaOf(tags.map(({ kind, timestampMs, data }) => parseFrame(kind, timestampMs, data)));
  const received = new Promise((resolve) =>
    started.server.once('publish', (publisher) => resolve(gather(publisher.frames()))),
  );
  return { ...started, clip, media, received };
}

test('a file is sent whole, no faster than real time, with progress', async () => {
  const { url, clip, media, received } = await setUp();
  const finishing = publish(clip, url());
  const frames = await received;
  const startMs = performance.now();
  const { code, output, stdout } = await finishing;
  expect(performance.now() - startMs).toBeGreaterThan(1900);
  expect({ code, stdout }).toEqual({ code: 0, stdout: '' });
  expect(output).toMatch(new RegExp(`sent: 2\\.\\d s, ${media.length} frames`));
  expect(mediaOf(frames)).toEqual(media);
});

test('standard input, with --fast and --quiet', async () => {
  const { url, clip, media, received } = await setUp();
  const script = '"$0" "$1" publish --fast --quiet - "$2" < "$3"';
  expect(await run('sh', ['-c', script, process.execPath, COMMAND, url(), clip])).toMatchObject({
    code: 0,
    output: '',
  });
  expect(mediaOf(await received)).toEqual(media);
});

test('--loop runs on one timeline with one set of headers, until it is interrupted', async () => {
  const { server, errors, url, clip, media, received } = await setUp();
  const child = startProcess(process.execPath, [COMMAND, 'publish', '--loop', clip, url()]);
  const frames = await received;
  await waitFor('the second pass', () => mediaOf(frames).length >= media.length + 20);
  child.signal('SIGINT');
  expect(await child.exited).toMatchObject({ code: 0 });
  const second = mediaOf(frames).slice(media.length, media.length + 20);
  expect(firstDifference(second, media.slice(0, 20))).toBe(-1);
  const shifts = new Set(second.map((frame, index) => frame.timestampMs - media[index].timestampMs));
  expect([...shifts]).toEqual([expect.closeTo(2050, -2.2)]);
  expect(frames.filter((frame) => frame.header)).toHaveLength(3);
  expect([server.publisherOf('live/show'), errors]).toEqual([undefined, []]);
});

test('each mistake gets one line that names the cause, and no key', async () => {
  const { server, url, clip } = await setUp({
    onPublish({ path }) {
      if (path === 'live/wrongkey') throw new Refusal('wrongkey is not a key');
    },
  });
  server.on('publish', (publisher) =>
    publisher.onFrame(() => publisher.path === 'live/kick' && publisher.close(new Refusal('enough'))),
  );
  const [text, cut] = ['text.flv', 'cut.flv'].map((name) => join(temporaryFolder(), name));
  writeFileSync(text, 'this is not a video');
  writeFileSync(cut, readFileSync(clip).subarray(0, -100));
  const mistakes = [
    [[`${text}.missing`, url()], 'no such file'],
    [[text, url()], 'not FLV'],
    [['--fast', cut, url()], 'ends in the middle of a tag'],
    [['--loop', '-', url()], '--loop needs a file'],
    [[clip, 'http://host/live/wrongkey'], 'not an RTMP URL'],
    [[clip, url('live/wrongkey')], 'is not a key (NetStream.Publish.Denied)'],
    [[clip, url('live/kick')], 'enough'],
  ];
  for (const [args, cause] of mistakes) {
    const { code, output } = await publish('--quiet', ...args);
    expect([code, output]).toEqual([1, expect.stringMatching(/^headwater: .*\n$/)]);
    expect(output).toContain(cause);
    expect(output).not.toContain('wrongkey');
  }
});
