import { ecmaArray, encodeAmf0, encodeAmf3 } from '@headwater/media';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  acceptAll,
  command,
  connect,
  createStream,
  filler,
  hex,
  inPieces,
  kinds,
  message,
  play,
  publish,
  seeded,
  server,
  serverAfter,
} from '../wire.fixture.ts';

const publishing = (options) => serverAfter([connect, createStream, publish], options);
const playing = () => serverAfter([connect, createStream, play]);
const video = message(9, hex('17 01'), 1, 40);
const ping = message(4, hex('0006 00000009'));
const outline = (events) => events.map((event) => event.info?.code ?? event.name ?? event.transactionId ?? event.kind);

describe('devices', () => {
  test('Red5, Larix: silence until connect, then one write with control on chunk stream 2 and the result on 3', () => {
    const { feed, sent, replies } = server();
    feed(ping, message(6, hex('00100000 02')));
    expect(sent).toEqual([]);
    feed(connect);
    expect(sent).toHaveLength(1);
    expect([0, 16, 33, 49].map((offset) => sent[0][offset])).toEqual([2, 2, 2, 3]);
    expect(replies()[0].args).toMatchObject([{ capsEx: 7 }, { code: 'NetConnection.Connect.Success' }]);
  });

  test('Haivision Makito: every call is answered, in any order', () => {
    const { feed, replies } = serverAfter([connect]);
    const events = feed(
      command(0, '_checkbw', 7, null),
      createStream,
      command(0, 'FCPublish', 9, null, 'show'),
      publish,
    );
    expect(kinds(events)).toEqual(['fcPublish', 'publish']);
    expect(outline(replies())).toEqual([7, 2, 'onFCPublish', 9, 'userControl', 'NetStream.Publish.Start']);
  });

  test('nginx-rtmp: media sent before any reply waits for the answer', () => {
    const { session } = serverAfter([connect]);
    const large = message(9, filler(100_000), 1);
    expect(kinds(session.receive(hex(createStream, publish, video)))).toEqual(['publish']);
    expect([session.receive(large), session.resume()]).toEqual([[], []]);
    expect(session.heldBytes).toBe(video.length + large.length);
    session.acceptPublish(1);
    expect(session.resume().map(({ body }) => body.length)).toEqual([2, 100_000]);
    expect(session.heldBytes).toBe(0);
  });

  test('ActionScript 3: commands and data come as types 17 and 15', () => {
    const { feed } = serverAfter([connect, createStream]);
    const events = feed(
      message(17, hex('00', encodeAmf0('publish', 0, null), '11', encodeAmf3('show')), 1),
      message(15, hex('00', encodeAmf0('onMetaData'), '11', encodeAmf3({ width: 640 })), 1),
    );
    expect(events).toMatchObject([{ name: 'show' }, { body: encodeAmf0('onMetaData', ecmaArray({ width: 640 })) }]);
  });

  test('a pull relay: aggregates are split and moved to the outer time', () => {
    const parts = hex('08 000001 ffffff 00 000000 aa 0000000c', '09 000001 000013 01 000000 bb 0000000c', '09 0000ff');
    expect(publishing().feed(message(22, parts, 1, 500))).toMatchObject([
      { frameKind: 'audio', timestampMs: 500, body: hex('aa') },
      { frameKind: 'video', timestampMs: 520, body: hex('bb') },
    ]);
  });

  test('a publisher that skips createStream, and sends media on stream 0', () => {
    expect(serverAfter([connect, publish]).feed('49 000000 000001 08 aa')).toMatchObject([{ streamId: 1 }]);
  });

  test('odd messages do not end a publish', () => {
    const odd = [message(20, hex('ff')), message(19, filler(9)), message(4, hex('00')), message(5, hex('00000000'))];
    expect(kinds(publishing().feed(...odd, message(15, hex('00 11 ff'), 1), video))).toEqual(['media']);
  });

  test('a hardware encoder: acknowledgements come each half window, and wrap at 2^32', () => {
    const { session, feed, sent } = publishing();
    feed(message(5, hex('80000000')), message(1, hex('00ffffff')));
    const ignored = hex('09 000000 100000 63 00000000', filler(2 ** 20));
    const counts = [];
    while (session.bytesReceived < 2 ** 32 + 2 ** 22) {
      session.receive(ignored);
      expect(sent).toHaveLength(0);
      session.acknowledge();
      if (sent.length > 0) counts.push([sent.pop().readUInt32BE(12), session.bytesReceived]);
    }
    expect(counts).toHaveLength(4);
    for (const [said, total] of counts) expect(said).toBe(total % 2 ** 32);
  }, 30_000);
});

describe('streams', () => {
  const endings = {
    closeStream: command(1, 'closeStream', 0, null),
    deleteStream: command(0, 'deleteStream', 0, null, 1),
    'deleteStream by name': command(0, 'deleteStream', 0, null, 'show'),
    FCUnpublish: command(0, 'FCUnpublish', 0, null, 'show?key=k'),
    'publish(false)': command(1, 'publish', 0, null, false),
  };

  test.each(Object.entries(endings))('%s closes a publish, once', (_, ending) => {
    const { feed } = publishing();
    expect(feed(ending)).toEqual([{ kind: 'closeStream', streamId: 1 }]);
    expect(feed(video, ...Object.values(endings))).toEqual([]);
  });

  test('a new play on a used id closes the old one', () => {
    expect(playing().feed(play)).toMatchObject([{ kind: 'closeStream' }, { kind: 'play', startMs: -2000 }]);
  });

  test('a player pauses, chooses tracks, cannot send media, and is told of the end', () => {
    const { session, feed, replies } = playing();
    expect(feed(command(1, 'pause', 0, null, true, 0), command(1, 'receiveVideo', 0, null, false), video)).toEqual([
      { kind: 'pause', streamId: 1, paused: true },
      { kind: 'receive', streamId: 1, frameKind: 'video', enabled: false },
    ]);
    session.endPlay(1);
    expect(outline(replies())).toEqual(['NetStream.Pause.Notify', 'userControl', 'NetStream.Play.Stop']);
  });

  test('a refused publish gets an error status and its media is dropped', () => {
    const { session, replies } = serverAfter([connect, createStream]);
    session.receive(hex(publish, video));
    session.refuse(1, 'NetStream.Publish.BadName', 'taken');
    expect(session.resume()).toEqual([]);
    expect(replies()).toMatchObject([{ streamId: 1, info: { level: 'error', description: 'taken' } }]);
  });

  test('nothing follows a refused connect', () => {
    const { session, replies } = server();
    session.receive(hex(connect, createStream, publish));
    session.refuseConnect('NetConnection.Connect.Rejected', 'no');
    expect([session.resume(), session.receive(publish)]).toEqual([[], []]);
    expect(replies()).toMatchObject([{ transactionId: 1, ok: false }]);
  });

  test.each([
    ['publish came before connect', [publish]],
    ['connect came a second time', [connect, connect]],
    ['connect has no command object', [command(0, 'connect', 1, null)]],
  ])('%s', (reason, input) =>
    expect(
      server()
        .feed(...input)
        .at(-1).error.message,
    ).toBe(reason),
  );
});

describe('limits', () => {
  const header = (type, length) => `08 000000 ${length} ${type} 01000000`;

  test.each([
    ['media before a publish', playing, '09'],
    ['a command during a publish', publishing, '14'],
  ])('%s is held to the setup size', (_, start, type) => {
    expect(start().feed(header(type, '010000'))).toEqual([]);
    expect(start().feed(header(type, '010001'))[0].error.message).toContain('65536 (limits.setupMessageBytes)');
  });

  test('streams, whose ids are used again', () => {
    const { feed, replies } = serverAfter([connect, ...Array(8).fill(createStream)]);
    expect(feed(command(0, 'deleteStream', 0, null, 3), createStream)).toEqual([]);
    expect(replies()[0].args).toEqual([null, 3]);
    expect(feed(createStream)[0].error.message).toContain('9 streams is over the limit of 8');
  });

  test('held input', () => {
    const { session } = server();
    expect(kinds(session.receive(hex(connect, filler(4 * 2 ** 20))))).toEqual(['connect']);
    expect(session.receive(filler(1))[0].error.name).toBe('LimitError');
  });

  test('commands and pings are counted, and a read of them costs one write', () => {
    const { session, feed, sent } = publishing();
    feed(ping, ping, createStream, video, message(3, hex('00000001')));
    expect([session.commandsReceived, sent.length]).toEqual([6, 1]);
  });

  test('events before an error are kept, and later input is ignored', () => {
    const { feed } = publishing();
    expect(kinds(feed(video, 'ff', video))).toEqual(['media', 'error']);
    expect(feed(video)).toEqual([]);
  });
});

test('a conversation, whole or damaged, gives the same events however it is split', () => {
  const conversation = hex(connect, createStream, publish, video, ping, message(9, filler(400), 1, 2 ** 25), play);
  const run = (bytes, sizes) => {
    const { session } = server();
    const events = [];
    inPieces(bytes, sizes, (piece) => events.push(...acceptAll(session, session.receive(piece))));
    return events;
  };
  const sameEvents = (damage, sizes) => {
    const bytes = Buffer.from(conversation);
    for (const [at, byte] of damage) bytes[at] = byte;
    const events = run(bytes, sizes);
    expect(events).toEqual(run(bytes, [bytes.length]));
    for (const { error } of events) if (error) expect(error.name).toMatch(/^(Protocol|Limit)Error$/);
  };
  const damage = fc.array(fc.tuple(fc.nat(conversation.length - 1), fc.nat(255)), { maxLength: 4 });
  const sizes = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1 });
  fc.assert(fc.property(damage, sizes, sameEvents), { ...seeded, numRuns: 1000 });
});
