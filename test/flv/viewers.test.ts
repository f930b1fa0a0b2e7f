import { connect } from 'node:net';
import { encodeAmf0 } from '@headwater/media';
import { encodeFrames } from '@headwater/rtmp';
import { expect, test } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import { playFlv } from '../kit/flv-viewer.ts';
import { startServe } from '../kit/headwater.ts';
import { publishNumbered } from '../kit/numbered.ts';
import { openRtmp } from '../kit/rtmp-peer.ts';
import { waitFor } from '../kit/wait.ts';

const TRANSPORTS = ['flv', 'ws-flv'] as const;
const numberOf = ({ data }) => Number(data.toString('latin1', 16, 64).split(' ')[1]);

/** Sends `request` as it is, and resolves to the answer once that holds `awaited`. */
function ask(node, request, awaited) {
  const socket = connect(node.httpPort, '127.0.0.1');
  defer(() => socket.destroy());
  let answer = '';
  socket.on('data', (bytes) => {
    answer += bytes.toString('latin1');
  });
  socket.write(request);
  return waitFor(awaited, () => answer.includes(awaited) && answer);
}

test('viewers wait for a publisher, are counted, can be kicked, and are told of the end', async () => {
  const node = await startServe({ GRACE_MS: 100 });
  const url = node.httpUrl('live/show.flv');
  const early = await Promise.all(TRANSPORTS.map((transport) => playFlv(url, transport)));
  const publisher = await publishNumbered(node.url('live/show'), { frameBytes: 30_000 });
  await early[0].waitForPictures(35);
  const sessions = async () => (await node.api.get('/v1/sessions?role=viewer')).items;

  for (const [transport, farewell] of [
    ['flv', 'cut off'],
    ['ws-flv', '1008 disconnected by an operator'],
  ]) {
    const known = (await sessions()).map(({ id }) => id);
    const late = await playFlv(url, transport);
    await late.waitForPictures(1);
    expect(numberOf(late.pictures()[0]) % 30).toBe(0);
    expect((await node.api.get('/v1/streams/live/show')).viewers).toBe(3);
    const session = (await sessions()).find(({ id }) => !known.includes(id));
    expect(session).toMatchObject({ protocol: transport, path: 'live/show', address: '127.0.0.1' });
    await node.api.delete(`/v1/sessions/${session.id}`);
    expect(await late.ended()).toBe(farewell);
    (await playFlv(url, transport)).close();
    await waitFor('a viewer who left to be forgotten', async () => (await sessions()).length === 2);
  }

  const old = await ask(node, 'GET /live/show.flv HTTP/1.0\r\n\r\n', 'main ');
  expect(old).toContain('\r\n\r\nFLV\x01\x05');
  expect(old).not.toMatch(/chunked/i);
  const offer = 'GET /live/show.flv HTTP/1.1\r\nhost: x\r\nconnection: upgrade\r\nupgrade: h2c\r\n\r\n';
  expect(await ask(node, offer, 'main ')).toMatch(/^HTTP\/1.1 200/);
  const twice = 'GET /live/show.flv HTTP/1.1\r\nhost: x\r\n\r\n'.repeat(2);
  expect((await ask(node, twice, 'main ')).match(/HTTP\/1.1/g)).toHaveLength(1);

  publisher.close();
  expect(await Promise.all(early.map((viewer) => viewer.ended()))).toEqual(['complete', '1000 the stream has ended']);
  for (const viewer of early) {
    expect(viewer.flags()).toBe(5);
    expect(viewer.pictures().map(numberOf)).toEqual(viewer.pictures().map((_, index) => index));
  }
});

test('refusals have a status and a reason, and HEAD makes no viewer', async () => {
  const node = await startServe({ CORS_ORIGINS: 'https://site.example' });
  await node.api.put('/v1/apps/paid', { playAuth: 'token' });
  const { token } = await node.api.post('/v1/tokens', { path: 'paid/show' });
  const head = (path) => fetch(node.httpUrl(path), { method: 'HEAD' });
  expect((await head(`paid/show.flv?token=${token}`)).headers.get('content-type')).toBe('video/x-flv');
  expect((await head('paid/show.flv')).status).toBe(403);
  expect((await fetch(node.httpUrl('live/show.flv'), { method: 'POST' })).status).toBe(405);
  expect(node.output()).not.toContain('viewer');

  for (const transport of TRANSPORTS) {
    const play = (path) => playFlv(node.httpUrl(path), transport);
    await expect(play('paid/show.flv')).rejects.toThrow(/^403 .*needs a token/);
    await expect(play('live//show.flv')).rejects.toThrow(/^400 the stream path has an empty/);
    await expect(play('live/show.flv?hasAudio=maybe')).rejects.toThrow('400 hasAudio must be true or false');
    await expect(play('live/show.flv?hasAudio=false&videoTrack=none')).rejects.toThrow(/^400 .*both/);
    await expect(play('live/show.flv?audioCodecs=aac,wav')).rejects.toThrow(/^400 audioCodecs must be/);
    await play(`paid/show.flv?token=${token}`);
  }
  const from = (origin) => playFlv(node.httpUrl('live/show.flv'), 'ws-flv', { origin });
  await expect(from('https://other.example')).rejects.toThrow(/^403 .*corsOrigins/);
  await from('https://site.example');
  expect(node.output()).not.toContain(token);

  const last = await Promise.all(TRANSPORTS.map((transport) => playFlv(node.httpUrl('live/show.flv'), transport)));
  node.signal('SIGINT');
  const endings = await Promise.all(last.map((viewer) => viewer.ended()));
  expect(endings).toEqual(['cut off', '1001 this node is shutting down; connect again']);
});

test('the header promises only tracks that have frames, unless the query says otherwise', async () => {
  const node = await startServe({ FLV_TRACK_WAIT_MS: 500 });
  const play = (path) => playFlv(node.httpUrl(path));
  const hex = (kind, timestampMs, text) => ({ kind, timestampMs, data: Buffer.from(text, 'hex') });
  const start = [
    { kind: 'data', timestampMs: 0, data: encodeAmf0('onMetaData', { hasAudio: true, audiocodecid: 10, width: 1280 }) },
    hex('video', 0, '17000000000142c01fffe100176742c01fda014016ec0440000003004000000f03c60ca801000468ce0fc8'),
    hex('audio', 0, 'af001210'),
    hex('video', 0, '17010000000000000365888a'),
  ];
  async function publish(path) {
    const peer = await openRtmp('publish', node.url(path));
    const send = (frames) => peer.socket.write(encodeFrames(frames, peer.streamId, peer.rtmp.chunkSize));
    send(start);
    return send;
  }

  const [mute, forced, late] = await Promise.all(['a/mute.flv', 'a/mute.flv?hasAudio=true', 'a/late.flv'].map(play));
  await publish('a/mute');
  const sendLate = await publish('a/late');
  await waitFor('the picture to be held', async () => {
    return (await node.api.get('/v1/sessions?path=a/late&role=viewer')).items[0].bytes > 0;
  });
  sendLate([hex('audio', 200, 'af012110')]);
  await publishNumbered(node.url('a/both'));
  const [noSound, noPicture] = await Promise.all(['a/both.flv?hasAudio=false', 'a/both.flv?videoTrack=none'].map(play));
  await Promise.all([mute, forced, late, noSound].map((viewer) => viewer.waitForPictures(1)));
  await waitFor('sound', () => noPicture.tags.length > 2);

  expect([mute, forced, late, noSound, noPicture].map((viewer) => viewer.flags())).toEqual([1, 5, 5, 1, 4]);
  expect(mute.tags.map(({ kind }) => kind)).toEqual(['data', 'video', 'video']);
  expect(mute.tags[0].data.toString()).toContain('width');
  expect(mute.tags[0].data.toString()).not.toMatch(/audio/i);
  expect(noSound.tags.filter(({ kind }) => kind === 'audio')).toEqual([]);
});

test('viewers who stop reading are closed, while others miss nothing', async () => {
  const node = await startServe({ LIMITS_VIEWER_STALL_MS: 500 });
  const url = node.httpUrl('live/show.flv');
  const [healthy, ...stuck] = await Promise.all(['flv', ...TRANSPORTS].map((transport) => playFlv(url, transport)));
  for (const viewer of stuck) viewer.pause();
  await publishNumbered(node.url('live/show'), { frameBytes: 100_000 });
  await waitFor('both to be closed', () => node.output().match(/limits\.viewerStallMs/g)?.length === 2, 30_000);
  expect((await node.api.get('/v1/streams/live/show')).viewers).toBe(1);
  await healthy.waitForPictures(30);
  expect(healthy.pictures().map(numberOf)).toEqual(healthy.pictures().map((_, index) => index));
});
