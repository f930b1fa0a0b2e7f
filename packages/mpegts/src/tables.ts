// The program association table (PAT) and the program map table (PMT): ITU-T H.222.0, 2.4.4.

export const PAT_PID = 0;
export const TableId = { pat: 0, pmt: 2 } as const;
export const StreamType = {
  mpeg1Audio: 0x03,
  mpeg2Audio: 0x04,
  /** Its descriptors say what it is. */
  privateData: 0x06,
  adts: 0x0f,
  latm: 0x11,
  h264: 0x1b,
  hevc: 0x24,
  ac3: 0x81,
} as const;
export const DescriptorTag = { registration: 0x05, extension: 0x7f } as const;

export interface Descriptor {
  readonly tag: number;
  readonly data: Buffer;
}

export interface ElementaryStream {
  readonly pid: number;
  readonly type: number;
  readonly descriptors: readonly Descriptor[];
}

export interface Program {
  readonly number: number;
  readonly pmtPid: number;
  readonly pcrPid: number;
  /** From 0 to 31. Players may overlook a changed PMT whose version is the same. */
  readonly version: number;
  readonly streams: readonly ElementaryStream[];
}

const SECTION_HEADER_BYTES = 8;
const CRC_BYTES = 4;
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  return crc;
});

export function crc32(bytes: Buffer): number {
  let crc = -1;
  for (const byte of bytes) crc = (crc << 8) ^ (CRC_TABLE[(crc >>> 24) ^ byte] ?? 0);
  return crc;
}

const uint16 = (value: number) => [value >> 8, value & 0xff];
const pidField = (pid: number) => uint16(0xe000 | pid);
const lengthField = (length: number) => uint16(0xf000 | length);

export function encodePat({ number, pmtPid }: Program): Buffer {
  return section(TableId.pat, 1, 0, [...uint16(number), ...pidField(pmtPid)]);
}

export function encodePmt({ number, version, pcrPid, streams }: Program): Buffer {
  const rows = streams.flatMap(({ type, pid, descriptors }) => {
    const info = descriptors.flatMap(({ tag, data }) => [tag, data.length, ...data]);
    return [type, ...pidField(pid), ...lengthField(info.length), ...info];
  });
  return section(TableId.pmt, number, version, [...pidField(pcrPid), ...lengthField(0), ...rows]);
}

function section(tableId: number, id: number, version: number, body: number[]): Buffer {
  const length = SECTION_HEADER_BYTES - 3 + body.length + CRC_BYTES;
  const header = [tableId, ...uint16(0xb000 | length), ...uint16(id), 0xc1 | (version << 1), 0, 0];
  const bytes = Buffer.from([...header, ...body, 0, 0, 0, 0]);
  bytes.writeInt32BE(crc32(bytes.subarray(0, -CRC_BYTES)), bytes.length - CRC_BYTES);
  return bytes;
}

/** The size of the section that starts these bytes, once enough of it is there to tell. */
export function sectionBytes(bytes: Buffer): number | undefined {
  return bytes.length < 3 ? undefined : 3 + lengthAt(bytes, 1);
}

export function isIntact(section: Buffer): boolean {
  return section.length >= SECTION_HEADER_BYTES + CRC_BYTES && crc32(section) === 0;
}

/** A table may be sent ahead of the time from which it applies. */
export const isCurrent = (section: Buffer) => (section.readUInt8(5) & 1) === 1;

const pidAt = (bytes: Buffer, at: number) => bytes.readUInt16BE(at) & 0x1fff;
const lengthAt = (bytes: Buffer, at: number) => bytes.readUInt16BE(at) & 0xfff;

export type PatEntry = Pick<Program, 'number' | 'pmtPid'>;

/** Takes an intact section. `isWhole` is false if the table has other sections too. */
export function decodePat(section: Buffer): { programs: PatEntry[]; isWhole: boolean } {
  const programs: PatEntry[] = [];
  for (let at = SECTION_HEADER_BYTES; at + 4 <= section.length - CRC_BYTES; at += 4) {
    const entry = { number: section.readUInt16BE(at), pmtPid: pidAt(section, at + 2) };
    // Number 0 points to the network's information, which is no program.
    if (entry.number !== 0 && entry.pmtPid !== PAT_PID) programs.push(entry);
  }
  return { programs, isWhole: section[7] === 0 };
}

/** Takes an intact section, and keeps views of it. Undefined if its lengths do not add up. */
export function decodePmt(section: Buffer, pmtPid: number): Program | undefined {
  const end = section.length - CRC_BYTES;
  const streams: ElementaryStream[] = [];
  let at = SECTION_HEADER_BYTES + 4 + lengthAt(section, SECTION_HEADER_BYTES + 2);
  while (at + 5 <= end) {
    const next = at + 5 + lengthAt(section, at + 3);
    const descriptors = decodeDescriptors(section.subarray(at + 5, next));
    streams.push({ pid: pidAt(section, at + 1), type: section.readUInt8(at), descriptors });
    at = next;
  }
  if (at !== end) return undefined;
  const version = (section.readUInt8(5) >> 1) & 0x1f;
  return { number: section.readUInt16BE(3), pmtPid, pcrPid: pidAt(section, SECTION_HEADER_BYTES), version, streams };
}

function decodeDescriptors(bytes: Buffer): Descriptor[] {
  const descriptors: Descriptor[] = [];
  for (let at = 0; at + 2 <= bytes.length; ) {
    const end = at + 2 + bytes.readUInt8(at + 1);
    if (end <= bytes.length) descriptors.push({ tag: bytes.readUInt8(at), data: bytes.subarray(at + 2, end) });
    at = end;
  }
  return descriptors;
}
