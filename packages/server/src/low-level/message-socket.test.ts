import { once } from 'node:events';
import { createServer } from 'node:net';
import { answerServerGreeting, clientGreeting, MessageType } from '@headwater/rtmp';
import { expect, test } from 'vitest';
import { makeClip, publishWithFfmpeg } from '../../../../test/kit/ffmpeg.ts';
import { decodePacket, encodePacket, MessageSocket } from '../index.ts';
import * as kit from '../sockets.fixture.ts';

test.each([
  { kind: 'setChunkSize', bytes: 4096 },
  { kind: 'windowSize', bytes: 5 },
  { kind: 'peerBandwidth', bytes: 6 },
  { kind: 'acknowledgement', bytes: 2 ** 31 },
  { kind: 'userControl', type: 6, data: Buffer.of(0, 0, 0, 1) },
  { kind: 'connect', transactionId: 1, properties: { app: 'live' }, args: ['user'] },
  { kind: 'createStream', transactionId: 2 },
  { kind: 'publish', streamId: 1, name: 'show', mode: 'record' },
  { kind: 'play', streamId: 1, name: 'show', startMs: 0 },
  { kind: 'closeStream', streamId: 1 },
  { kind: 'status', streamId: 1, info: { code: 'x' } },
  { kind: 'result', transactionId: 2, ok: false, args: [null, 1] },
  { kind: 'call', name: 'play', transactionId: 3, streamId: 1, args: [null, false] },
  { kind: 'video', streamId: 1, timestampMs: 40, body: Buffer.of(1) },
  { kind: 'other', message: { type: 19, streamId: 0, timestampMs: 0, body: Buffer.of(1) } },
])('a $kind packet survives a round trip', (packet) => expect(decodePacket(encodePacket(packet))).toEqual(packet));

test('a server written with it takes a stream from ffmpeg, to its end', async () => {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const url = `rtmp://127.0.0.1:${listener.address().port}/live/show`;
  publishWithFfmpeg(await makeClip({ seconds: 2 }), url, { realTime: false });
  const rtmp = new MessageSocket((await once(listener, 'connection'))[0]);
  listener.close();
  await rtmp.handshake('server');
  const answer = ({ transactionId }, ...args) => rtmp.writePacket({ kind: 'result', transactionId, ok: true, args });
  const connect = await rtmp.expectPacket('connect');
  await rtmp.writePacket({ kind: 'setChunkSize', bytes: 200 });
  await answer(connect, { padding: 'x'.repeat(500) }, { code: 'NetConnection.Connect.Success' });
  expect(await rtmp.expectPacket('setChunkSize')).toMatchObject({ bytes: 200 });
  await answer(await rtmp.expectPacket('createStream'), null, 1);
  expect(await rtmp.expectPacket('publish')).toMatchObject({ name: 'show', mode: 'live' });
  await rtmp.writePacket({ kind: 'status', streamId: 1, info: { level: 'status', code: 'NetStream.Publish.Start' } });
  for (const _ of kit.range(0, 60)) await rtmp.expectPacket('video', ({ body }) => body[1] === 1);
  await expect(rtmp.expectMessage(MessageType.aggregate)).rejects.toThrow('the connection was closed');
});

test('the handshake can be done step by step, and a signal ends a wait', async () => {
  const stop = new AbortController();
  const rtmp = new MessageSocket(await kit.openSocket((await kit.startServer()).port), { signal: stop.signal });
  const greeting = clientGreeting('plain');
  await rtmp.writeBytes(greeting);
  const [s0, s1, s2] = [await rtmp.readBytes(1), await rtmp.readBytes(1536), await rtmp.readBytes(1536)];
  expect(Buffer.concat([s0, s2])).toEqual(greeting);
  await rtmp.writeBytes(answerServerGreeting(s1, 'plain'));
  await rtmp.writePacket({ kind: 'connect', transactionId: 1, properties: { app: 'live' } });
  await rtmp.expectMessage(MessageType.command);
  const waiting = rtmp.readMessage();
  stop.abort(new Error('enough'));
  await expect(waiting).rejects.toThrow('enough');
});
