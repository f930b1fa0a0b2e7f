import { once } from 'node:events';
import { createServer } from 'node:http';
import { encodeFlvHeader, encodeFlvTags } from '@headwater/media';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { audienceAt, trusting } from './audience.ts';
import { watchFrames } from './playback.ts';
import { LoadStats } from './stats.ts';
import { SyntheticMedia } from './synthetic.ts';

const options = { secureContext: trusting(undefined), isOwnStream: false };
const synthetic = new SyntheticMedia(300, undefined);

afterEach(() => vi.useRealTimers());

/** One viewer watches until it fails. The server gives these answers in turn: bodies, or functions that respond. */
async function watch(path: string, answers: unknown[], ownOptions = {}) {
  const requests: string[] = [];
  const server = createServer((request, response) => {
    const answer = answers[requests.push(request.url) - 1];
    if (typeof answer === 'function') answer(response);
    else response.end(answer);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const stats = new LoadStats();
  const url = `http://127.0.0.1:${server.address().port}${path}`;
  await audienceAt(url, 1, { ...options, ...ownOptions }).startViewer(0, stats);
  await vi.waitUntil(() => stats.failed, { interval: 5, timeout: 10_000 });
  return { requests, stats, errors: [...stats.errors.keys()] };
}

const playlist = (sequence: number, ...lines: string[]) =>
  ['#EXTM3U', '#EXT-X-TARGETDURATION:0.01', `#EXT-X-MEDIA-SEQUENCE:${sequence}`, ...lines].join('\n');
const segments = (...names: string[]) => names.map((name) => `#EXTINF:0.01,\n${name}`);
const part = (name: string, flags = '') => `#EXT-X-PART:DURATION=1,URI="${name}"${flags}`;
const redirectTo = (location: string) => (response) => response.writeHead(302, { location }).end();
const END = '#EXT-X-ENDLIST';

test('an HLS viewer follows a redirect and a variant, starts three segments back, and counts what it missed', async () => {
  const { requests, stats, errors } = await watch('/play/show.m3u8?token=t', [
    redirectTo('/live/show.m3u8?token=t'),
    '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\n?media&token=t\n',
    playlist(1, '#EXT-X-MAP:URI="init"', ...segments('1', '2', '3', '4')),
    ...['', 'a', 'b', 'c'],
    playlist(6, '#EXT-X-MAP:URI="init"', ...segments('6'), '#EXT-X-GAP', ...segments('7'), END),
    'd',
  ]);
  const media = '/live/show.m3u8?media&token=t';
  expect(requests.slice(2)).toEqual([media, '/live/init', '/live/2', '/live/3', '/live/4', media, '/live/6']);
  expect(stats).toMatchObject({ playing: 1, gaps: 2, bytesReceived: 4 });
  expect(errors).toEqual(['the server ended the stream']);
});

test('a low-latency viewer starts on an independent part, blocks for the next, and fetches nothing twice', async () => {
  const control = '#EXT-X-SERVER-CONTROL:CAN-BLOCK-RELOAD=YES,PART-HOLD-BACK=1';
  const first = [control, '#EXTINF:2,\n4', part('5.0', ',INDEPENDENT=YES'), part('5.1')];
  const { requests, stats } = await watch(
    '/a.m3u8',
    [playlist(4, ...first), '', '', playlist(5, control, '#EXTINF:2,\n5', part('6.0'), END), ''],
    { lowLatency: true },
  );
  expect(requests).toEqual(['/a.m3u8', '/5.0', '/5.1', '/a.m3u8?_HLS_msn=5&_HLS_part=2', '/6.0']);
  expect(stats.gaps).toBe(0);
});

test('a request is repeated if its kept connection closes before any answer', async () => {
  const { requests, errors } = await watch('/a.m3u8', [
    playlist(1, ...segments('1'), END),
    (response) => response.destroy(),
    '',
  ]);
  expect([requests, errors]).toEqual([['/a.m3u8', '/1', '/1'], ['the server ended the stream']]);
});

const refuse = (response) =>
  response.writeHead(403, { 'content-type': 'text/plain' }).end('secret-token has expired\n');
const cutShort = (response) => response.writeHead(200, { 'content-length': 9 }).write('#EXT', () => response.destroy());

test.each([
  ['HTTP 403: … has expired', [refuse], {}],
  ['the server closed the connection', [cutShort], {}],
  ['over 5 redirects', Array(6).fill(redirectTo('/a.m3u8')), {}],
  ['the server refers to an address that is not HTTP', [redirectTo('file:///a')], {}],
  ['the answer is not an HLS playlist', ['<html>'], {}],
  ['a duration in a playlist is missing or malformed', [playlist(1, '#EXTINF:x', '1')], {}],
  ['the playlist has no low latency (--low-latency)', [playlist(1, ...segments('1'))], { lowLatency: true }],
  ['--http2 needs an https:// address', [playlist(1)], { http2: true }],
])('a viewer fails with "%s"', async (message, answers, ownOptions) => {
  expect((await watch('/a.m3u8?token=secret-token', answers, ownOptions)).errors).toEqual([message]);
});

test('an FLV viewer of our own stream counts the frames that it lost', async () => {
  const tags = [0, 1, 4].map((number) => encodeFlvTags([synthetic.tag('video', number)]));
  const body = Buffer.concat([encodeFlvHeader({ audio: false, video: true }), ...tags]);
  const { stats } = await watch('/a.flv', [body], { isOwnStream: true });
  expect(stats).toMatchObject({ playing: 1, framesReceived: 3, framesLost: 2 });
});

test('a viewer stalls when media comes later than its buffer lasts, and has a gap when timestamps jump', () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const stats = new LoadStats();
  const onFrame = watchFrames(stats, false);
  const receive = (afterMs: number, timestampMs: number) => {
    vi.advanceTimersByTime(afterMs);
    onFrame('video', timestampMs, synthetic.tag('video', 0).data);
    return [stats.stalls, stats.gaps];
  };
  receive(0, 2 ** 32 - 100);
  expect(receive(900, 400)).toEqual([0, 0]);
  expect(receive(700, 500)).toEqual([1, 0]);
  expect(receive(0, 2000)).toEqual([1, 1]);
});

test.each([
  ['http://127.0.0.1/live/show', {}, 'not an HLS or FLV address'],
  ['ws://127.0.0.1/live/show.m3u8', {}, 'not an HLS or FLV address'],
  ['http://127.0.0.1/live/show.flv', { lowLatency: true }, '--low-latency needs'],
  ['wss://127.0.0.1/live/show.flv', { http2: true }, '--http2 needs'],
])('%s with %o is refused', (url, ownOptions, message) => {
  expect(() => audienceAt(url, 1, { ...options, ...ownOptions })).toThrow(message);
});
