// The transport packet and its clock (ITU-T H.222.0, 2.4.3).

export const PACKET_BYTES = 188;
export const HEADER_BYTES = 4;
export const BODY_BYTES = PACKET_BYTES - HEADER_BYTES;
export const SYNC_BYTE = 0x47;
/** A continuity counter has four bits. */
export const COUNTER_PERIOD = 16;

export const TICKS_PER_SECOND = 90_000;
/** Times have 33 bits, and so start again after 26.5 hours. */
export const TIME_PERIOD = 2 ** 33;

/** In the second byte of the header. */
export const PacketFlag = { damaged: 0x80, unitStart: 0x40 } as const;
/** In the fourth byte of the header. */
export const Content = { scrambled: 0xc0, adaptation: 0x20, payload: 0x10 } as const;
export const AdaptationFlag = { discontinuity: 0x80, randomAccess: 0x40, pcr: 0x10 } as const;
export const PesFlag = { pts: 0x80, dts: 0x40 } as const;
/** Up to and including the field that gives the length of the rest of the header. */
export const PES_FIXED_BYTES = 9;
/** The length of a PES packet is counted from here. */
export const PES_LENGTH_END = 6;
export const TIMESTAMP_BYTES = 5;

export function wrapTime(ticks: number): number {
  return ((ticks % TIME_PERIOD) + TIME_PERIOD) % TIME_PERIOD;
}

export function writeTimestamp(target: Buffer, at: number, prefix: number, ticks: number): void {
  const time = wrapTime(ticks);
  const low = time % 2 ** 30;
  target[at] = (prefix << 4) | (Math.floor(time / 2 ** 30) << 1) | 1;
  target.writeUInt16BE(((low >> 15) << 1) | 1, at + 1);
  target.writeUInt16BE(((low & 0x7fff) << 1) | 1, at + 3);
}

export function readTimestamp(bytes: Buffer, at: number): number {
  const high = (bytes.readUInt8(at) >> 1) & 7;
  return high * 2 ** 30 + (bytes.readUInt16BE(at + 1) >> 1) * 2 ** 15 + (bytes.readUInt16BE(at + 3) >> 1);
}
