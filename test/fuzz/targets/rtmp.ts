import assert from 'node:assert/strict';
import { encodeAmf0, encodeAmf3 } from '@headwater/media';
import * as rtmp from '@headwater/rtmp';
import { encodeFlvTags } from '../../../packages/media/src/flv.ts';
import { filler, hex } from '../../../packages/rtmp/src/wire.fixture.ts';
import { checkHarmless, isRejection, joined, mayReject, type Parts, sizeOf, type Target, tagged } from '../target.ts';
import { METADATA, reshapeAmf } from './amf.ts';

const { ChunkReader, ClientEndpoint, encodeMessage, MessageType, RtmpeHandshake, ServerEndpoint } = rtmp;

export const handshake: Target = {
  seeds: [
    rtmp.clientGreeting('plain'),
    rtmp.clientGreeting('digest'),
    rtmp.answerClientGreeting(rtmp.clientGreeting('digest').subarray(1)).subarray(0, 1537),
    tagged(3, new RtmpeHandshake('client', 5n).greeting().subarray(1)),
  ].map((greeting) => [greeting, filler(1536), hex('02')]),
  frame: joined,
  run: (reads) =>
    mayReject(() => {
      const reader = new rtmp.HandshakeReader((packet) => {
        assert.equal(rtmp.answerClientGreeting(packet).length, 3073);
        assert.equal(rtmp.answerServerGreeting(packet, 'digest').length, 1536);
        mayReject(() => !!new RtmpeHandshake('server', 3n).agree(packet));
      });
      return reads.some((read) => reader.read(read));
    }),
};

/** The messages that a reader gives before it ends or fails, as one string of bytes. */
function readChunks(reads: Parts, lend: boolean): Buffer {
  const seen = [];
  const reader = new ChunkReader(({ type, body }) => seen.push(type, ...body.subarray(0, 8), body.length, body.at(-1)));
  mayReject(() => reads.every((read) => !reader.read(read, lend)));
  return Buffer.from(seen);
}

export const chunks: Target = {
  seeds: [
    [
      hex('04 000001 0000c8 09 01000000', filler(128)),
      hex('00 05 000002 000003 08 01000000 010203'),
      hex('c4', filler(72)),
      hex('44 000021 000002 09 0102'),
      hex('84 000021 0304'),
      hex('c4 0506'),
    ],
    [
      hex('02 000000 000004 01 00000000 00000004'),
      hex('01 0001 ffffff 000006 09 01000000 01000000 01020304'),
      hex('c1 0001 01000000 0506'),
      hex('05 000000 7fffff 09 01000000 01020304'),
      hex('02 000000 000004 02 00000000 00000005'),
      hex('45 000000 000000 08'),
      hex('c5'),
    ],
  ],
  frame: joined,
  run(reads) {
    const seen = readChunks(reads, true);
    assert(sizeOf(reads) > 4096 || seen.equals(readChunks(reads, false)), 'lent messages differ from copied ones');
    return seen.length > 0;
  },
};

/** A part is a type, a stream id and a body. */
const message = (type, streamId, body) => hex(Buffer.of(type, streamId), body);
const command = (streamId, ...values) => message(MessageType.command, streamId, encodeAmf0(...values));

/** Repeats of a message get the one-byte header, which is the most work that a peer can cause with a byte. */
function frameMessages(parts: Parts): Buffer {
  const framed = parts.map((part, index) => {
    const body = part.subarray(2);
    if (part === parts[index - 1] && body.length <= 128) return tagged(0xc0 | chunkStreamOf(part), body);
    return encodeMessage({ type: part[0] ?? 0, streamId: part[1] ?? 0, timestampMs: index, body }, 128);
  });
  return joined(framed);
}

const chunkStreams = Array.from(
  { length: 256 },
  (_, type) => encodeMessage({ type, streamId: 1, timestampMs: 0, body: hex('') }, 128)[0],
);
const chunkStreamOf = (part: Buffer) => chunkStreams[part[0] ?? 0];
const reshapeMessage = (part, random) => joined([part.subarray(0, 2), reshapeAmf(part.subarray(2), random)]);

const CONTROL = [
  message(MessageType.windowSize, 0, hex('00000010')),
  message(MessageType.peerBandwidth, 0, hex('00001000 02')),
  message(MessageType.userControl, 0, hex('0006 00000001')),
  message(MessageType.userControl, 0, hex('0003 00000001 00000bb8')),
];
const MEDIA = [
  message(MessageType.data, 1, METADATA),
  message(MessageType.dataAmf3, 1, hex('00', encodeAmf0('onMetaData'), '11', encodeAmf3({ width: 1 }))),
  message(MessageType.video, 1, hex('27 01 000000', filler(150))),
  message(
    MessageType.aggregate,
    1,
    encodeFlvTags([0, 9].map((timestampMs) => ({ kind: 'audio', timestampMs, data: hex('af0101') }))),
  ),
];
const CONNECT = [
  command(0, 'connect', 1, { app: 'live', capsEx: 3, fourCcList: ['hvc1'], videoFourCcInfoMap: { '*': 4 } }),
  command(0, 'createStream', 2, null),
];

/** A session turns whatever is thrown inside it into an event. */
function checkEvents(events): boolean {
  for (const event of events) {
    if (event.kind === 'error' && !isRejection(event.error)) throw event.error;
    checkHarmless(event.properties ?? event.args ?? event.info);
  }
  return events.some(({ kind }) => kind === 'media' || kind === 'play' || kind === 'status');
}

const PUBLISH = [...CONNECT, command(0, 'FCPublish', 3, null, 'show'), command(1, 'publish', 0, null, 'show')];

export const serverSession: Target = {
  seeds: [
    [
      ...PUBLISH,
      ...MEDIA,
      ...CONTROL,
      command(0, 'FCUnpublish', 4, null, 'show'),
      command(0, 'deleteStream', 5, null, 1),
    ],
    [
      ...CONNECT,
      message(MessageType.commandAmf3, 1, hex('00', encodeAmf0('play', 0, null, 'show', -2000))),
      command(0, 'getStreamLength', 3, null, 'show'),
      command(1, 'pause', 0, null, true, 0),
      command(1, 'receiveVideo', 0, null, false),
      command(1, 'closeStream', 0, null),
    ],
  ],
  reshape: reshapeMessage,
  frame: frameMessages,
  run(reads) {
    const session = new ServerEndpoint({ send() {}, skipHandshake: true });
    let accepted = false;
    for (const read of reads) {
      for (let events = session.receive(read, true); events.length > 0; events = session.resume()) {
        accepted = checkEvents(events) || accepted;
        const { kind, streamId, name } = events.at(-1);
        if (kind === 'connect') session.acceptConnect();
        else if (kind !== 'publish' && kind !== 'play') continue;
        else if (name !== 'show') session.refuse(streamId, 'NetStream.Failed', 'No.');
        else if (kind === 'publish') session.acceptPublish(streamId);
        else session.acceptPlay(streamId);
      }
      session.acknowledge();
    }
    return accepted;
  },
};

export const clientSession: Target = {
  seeds: [
    [
      ...CONTROL,
      command(0, '_result', 1, { fmsVer: 'FMS/3' }, { code: 'NetConnection.Connect.Success' }),
      command(0, 'onBWDone', 0, null),
      command(1, 'onStatus', 0, null, { level: 'status', code: 'NetStream.Play.Start' }),
      ...MEDIA,
      command(0, '_error', 2, null, { level: 'error' }),
    ],
  ],
  reshape: reshapeMessage,
  frame: frameMessages,
  run(reads) {
    const session = new ClientEndpoint({ send() {}, handshake: 'skip' });
    session.connect({ app: 'live' });
    return reads.map((read) => checkEvents(session.receive(read, true))).includes(true);
  },
};
