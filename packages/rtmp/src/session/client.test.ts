import { expect, test } from 'vitest';
import { ClientEndpoint, encodeFrames, ServerEndpoint } from '../index.ts';
import { acceptAll, command, filler, hex, kinds, message } from '../wire.fixture.ts';

test.each(['plain', 'digest'])('a %s client connects, publishes, calls and is asked to reconnect', (handshake) => {
  const [up, down] = [[], []];
  const client = new ClientEndpoint({ send: (bytes) => up.push(bytes), handshake });
  const server = new ServerEndpoint({ send: (bytes) => down.push(bytes) });
  const atServer = () => acceptAll(server, server.receive(Buffer.concat(up.splice(0))));
  const atClient = () => client.receive(Buffer.concat(down.splice(0)));

  client.start();
  atServer();
  expect(kinds(atClient())).toEqual(['ready']);

  const transactionIds = [client.connect({ app: 'live', capsEx: 1 }, 'extra'), client.createStream()];
  client.publish(1, 'show');
  up.push(encodeFrames([{ kind: 'video', timestampMs: 7, data: filler(700) }], 1, client.chunkSize));
  expect(atServer()).toMatchObject([{ args: ['extra'] }, { name: 'show' }, { timestampMs: 7, body: filler(700) }]);
  expect(server.supportsReconnect).toBe(true);
  expect(atClient().flatMap((event) => event.transactionId ?? [])).toEqual(transactionIds);

  const transactionId = server.call('add', [null, 1, 2], { expectResult: true });
  server.ping(2 ** 32 + 5);
  server.requestReconnect('//other/live');
  expect(atClient()).toMatchObject([{ name: 'add', args: [null, 1, 2] }, { info: { tcUrl: '//other/live' } }]);
  client.answer(transactionId, true, [null, 3]);
  expect(atServer()).toEqual([
    { kind: 'pong', timestampMs: 5 },
    { kind: 'result', transactionId, ok: true, args: [null, 3] },
  ]);
});

test('an FMS-style origin: unknown events and bare statuses are reported', () => {
  const client = new ClientEndpoint({ send() {}, handshake: 'skip' });
  expect(client.start()).toEqual([{ kind: 'ready' }]);
  expect(client.receive(hex(message(4, hex('0020 00000001')), command(1, 'onStatus', 0, null, { code: 'A' })))).toEqual(
    [
      { kind: 'userControl', type: 32, data: hex('00000001') },
      { kind: 'status', streamId: 1, info: { level: 'status', code: 'A', description: '' } },
    ],
  );
});

test('pulling a Reolink camera: acknowledgements stay unsigned past 2^31 bytes', () => {
  const sent = [];
  const client = new ClientEndpoint({ send: (bytes) => sent.push(bytes), handshake: 'skip' });
  client.connect({ app: 'live' });
  client.receive(message(1, hex('00ffffff')));
  const ignored = hex('09 000000 100000 63 00000000', filler(2 ** 20));
  while (client.bytesReceived < 2 ** 31) client.receive(ignored);
  client.acknowledge();
  expect(sent.at(-1).readUInt32BE(12)).toBe(client.bytesReceived);
});

test('a failing transport becomes an error event', () => {
  const error = new Error('closed');
  const send = () => {
    throw error;
  };
  expect(new ClientEndpoint({ send }).receive(hex('03', filler(1536)))).toEqual([{ kind: 'error', error }]);
});
