import {
  AnnexBWriter,
  adtsHeaders,
  latmHeaders,
  opusDescriptors,
  StreamType,
  TransportReader,
  writeSegment,
} from '@headwater/mpegts';
import { avcBaseline360, hevcMain1080, hex, opusStereo } from '../../../packages/media/src/ffmpeg.fixture.ts';
import { crc32 } from '../../../packages/mpegts/src/tables.ts';
import { joined, type Target } from '../target.ts';

const streams = [
  { pid: 0x100, type: StreamType.h264, descriptors: [] },
  { pid: 0x101, type: StreamType.privateData, descriptors: opusDescriptors(opusStereo) },
];
const segment = writeSegment(
  { number: 1, pmtPid: 0x1000, pcrPid: 0x100, version: 0, streams },
  0,
  [0x100, 0x101, 0x100, 0x101].map((pid, index) => ({
    pid,
    dts: index * 9000,
    pts: index * 12_000,
    durationTicks: 9000,
    randomAccess: index === 0,
    payload: [Buffer.alloc(300, index)],
  })),
);

/** Corrects the checksum of a table that starts this packet. Few changes would reach the table's parser otherwise. */
function withChecksum(part: Buffer): Buffer {
  const isTable = part.length === 188 && (part[3] & 0x30) === 0x10 && part[1] & 0x40 && part[4] === 0;
  const end = isTable ? 4 + (part.readUInt16BE(6) & 0xfff) : 0;
  if (end < 8 || end > 184) return part;
  const packet = Buffer.from(part);
  packet.writeInt32BE(crc32(packet.subarray(5, end)), end);
  return packet;
}

export const transportStream: Target = {
  seeds: [Array.from({ length: segment.length / 188 }, (_, index) => segment.subarray(index * 188, (index + 1) * 188))],
  frame: (parts) => joined(parts.map(withChecksum)),
  run(reads) {
    const reader = new TransportReader({ maxPendingBytes: 65_536 });
    return [...reads.flatMap((read) => reader.push(read)), ...reader.end()].some(({ kind }) => kind === 'pes');
  },
};

/** The parts are a publisher's header and one of its frames. */
export const transportFraming: Target = {
  seeds: [hex('1190'), hex('2b118800'), hex('118004c4040021100000'), opusStereo, avcBaseline360, hevcMain1080].map(
    (config) => [config, hex('00000002 09f0 00000003 658880')],
  ),
  run([config = hex(), frame = hex()]) {
    opusDescriptors(config);
    for (const codec of ['h264', 'hevc'] as const) new AnnexBWriter(codec, config).accessUnit(frame, true);
    return [adtsHeaders(config)?.(frame.length), latmHeaders(config)?.(frame.length)].some(Boolean);
  },
};
