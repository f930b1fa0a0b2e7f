import { BaichuanDemuxer, FrameMaker, UlawEncoder } from '@headwater/baichuan';
import { plainCipher } from '../../../packages/baichuan/src/client/ciphers.ts';
import { encodeMessage, MessageClass, MessageReader } from '../../../packages/baichuan/src/client/message.ts';
import { readXml, textAt, writeXml } from '../../../packages/baichuan/src/client/xml.ts';
import { adtsMono16k } from '../../../packages/media/src/ffmpeg.fixture.ts';
import {
  annexB,
  bytes,
  hevcIdr,
  hevcSets,
  highSets,
  idr,
  interSlice,
} from '../../../packages/media/src/tags.fixture.ts';
import { audioPacket, infoPacket, videoPacket } from '../../kit/camera-media.ts';
import { joined, mayReject, type Target, tagged } from '../target.ts';

/** The first byte of a part picks one of these, and the rest is the payload. */
const PACKETS = [
  (payload, index) => videoPacket(payload, { keyframe: true, clockUs: index * 40_000 }),
  (payload, index) => videoPacket(payload, { clockUs: index * 40_000 }),
  (payload) => audioPacket('aac', payload.subarray(0, 0xffff)),
  (payload) => audioPacket('adpcm', payload.subarray(0, 0xffff)),
  (payload) => payload,
];

export const cameraMedia: Target = {
  seeds: [
    [
      tagged(4, infoPacket(640, 360)),
      tagged(0, annexB(...highSets, idr)),
      tagged(2, adtsMono16k),
      tagged(1, annexB(interSlice)),
    ],
    [
      tagged(4, videoPacket(annexB(...hevcSets, hevcIdr), { codec: 'H265', keyframe: true })),
      tagged(3, bytes('0001 0400 0000 1000', Buffer.alloc(40, 0x71))),
      tagged(4, audioPacket('aac', adtsMono16k)),
    ],
  ],
  frame: (parts) =>
    joined(parts.map((part, index) => PACKETS[(part[0] ?? 0) % PACKETS.length](part.subarray(1), index))),
  run(reads) {
    const demuxer = new BaichuanDemuxer();
    const maker = new FrameMaker(new UlawEncoder());
    const packets = [...reads.flatMap((read) => demuxer.push(read)), ...demuxer.end()];
    return packets.flatMap((packet) => maker.convert(packet)).length > 0;
  },
};

const XML = writeXml({ Encryption: { type: 'md5', nonce: '12E4' } });
const header = { id: 1, channel: 0, streamType: 0, number: 1, status: 200 };

export const cameraMessages: Target = {
  seeds: [
    Object.values(MessageClass).map((messageClass) => encodeMessage({ ...header, messageClass }, bytes('010203'))),
  ],
  frame: joined,
  run(reads) {
    const reader = new MessageReader();
    let messages = 0;
    mayReject(() => {
      for (const read of reads) for (const _ of reader.read(read)) messages++;
      return true;
    });
    return messages > 0;
  },
};

export const cameraXml: Target = {
  seeds: [
    XML.toString()
      .split(/(?<=\n)/)
      .map((line) => Buffer.from(line)),
  ],
  reshape: (part, random) =>
    joined([
      part,
      Buffer.from(random.pick(['<__proto__><a>1</a></__proto__>', '<a>', '<!DOCTYPE a [<!ENTITY b "c">]>&b;'])),
    ]),
  run: (parts) => mayReject(() => !!textAt(readXml(joined(parts), plainCipher, 0), 'body', 'Encryption', 'nonce')),
};
