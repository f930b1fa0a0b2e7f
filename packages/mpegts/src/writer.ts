import {
  AdaptationFlag,
  BODY_BYTES,
  COUNTER_PERIOD,
  Content,
  HEADER_BYTES,
  PACKET_BYTES,
  PacketFlag,
  PES_FIXED_BYTES,
  PES_LENGTH_END,
  PesFlag,
  SYNC_BYTE,
  TICKS_PER_SECOND,
  TIMESTAMP_BYTES,
  wrapTime,
  writeTimestamp,
} from './packet.ts';
import { encodePat, encodePmt, PAT_PID, type Program, StreamType } from './tables.ts';

/** How long before its decoding time a packet is due to arrive. */
const PCR_LEAD_TICKS = 0.7 * TICKS_PER_SECOND;
/** The standard allows 100 ms. */
const PCR_INTERVAL_TICKS = 0.08 * TICKS_PER_SECOND;
/** A longer wait is not filled with PCRs, so that a wild timestamp cannot make a huge segment. */
const MAX_FILLED_TICKS = 120 * TICKS_PER_SECOND;
/** How far apart the streams of a segment may start or end, and still count as cut at one point. */
const MAX_SKEW_TICKS = 0.5 * TICKS_PER_SECOND;
const PCR_BYTES = 6;
const STUFFING = 0xff;

/** What goes in one PES packet: a picture, or some audio frames. Times are at 90 kHz, and may exceed 33 bits. */
export interface PesInput {
  readonly pid: number;
  readonly dts: number;
  readonly pts: number;
  /** How much sooner it is sent than its `dts` asks for. Default 0. */
  readonly earlyTicks?: number;
  readonly durationTicks: number;
  readonly randomAccess: boolean;
  /** Written one after another. At least two bytes in all. */
  readonly payload: readonly Uint8Array[];
}

/** A PES packet with the transport packets that it is given or, without `pes`, one packet that has only a PCR. */
interface Slot {
  readonly pes: PesInput | undefined;
  readonly pcr: number | undefined;
  readonly payloadBytes: number;
  packets: number;
}

/**
 * A PAT, a PMT and these PES packets in the order of their decoding times.
 *
 * It needs no state, and yet segments with consecutive `sequence` numbers join without a continuity error: the tables
 * take one packet each, and every stream takes a multiple of 16.
 */
export function writeSegment(program: Program, sequence: number, packets: readonly PesInput[]): Buffer {
  const slots = schedule(
    program.pcrPid,
    [...packets].sort((a, b) => timeOf(a) - timeOf(b)),
  );
  for (const { pid } of program.streams) roundUpPackets(slots.filter(({ pes }) => pes?.pid === pid));

  const writer = new PacketWriter(program, 2 + slots.reduce((sum, slot) => sum + slot.packets, 0));
  writer.table(PAT_PID, sequence, encodePat(program));
  writer.table(program.pmtPid, sequence, encodePmt(program));
  for (const slot of slots) writer.slot(slot);
  return writer.bytes;
}

const timeOf = ({ dts, earlyTicks = 0 }: PesInput) => dts - earlyTicks;

function schedule(pcrPid: number, packets: readonly PesInput[]): Slot[] {
  const slots: Slot[] = [];
  const { from, to } = clockSpan(pcrPid, packets);
  let due = from;
  const fillUntil = (time: number) => {
    if (time - due > MAX_FILLED_TICKS) due = time;
    for (; due < time; due += PCR_INTERVAL_TICKS) {
      slots.push({ pes: undefined, pcr: due - PCR_LEAD_TICKS, payloadBytes: 0, packets: 1 });
    }
  };
  for (const pes of packets) {
    const time = timeOf(pes);
    const hasPcr = pes.pid === pcrPid;
    fillUntil(hasPcr ? time : Math.min(time + 1, to));
    if (hasPcr) due = time + PCR_INTERVAL_TICKS;
    const pcr = hasPcr ? time - PCR_LEAD_TICKS : undefined;
    const payloadBytes = pes.payload.reduce((sum, piece) => sum + piece.length, 0);
    const bytes = adaptationBytes(pes.randomAccess, pcr) + pesHeaderBytes(pes) + payloadBytes;
    slots.push({ pes, pcr, payloadBytes, packets: Math.ceil(bytes / BODY_BYTES) });
  }
  fillUntil(to);
  return slots;
}

/**
 * The decoding times that this segment's PCRs cover. Sound and pictures overlap a little from one segment to the next,
 * so the clock would step back if it followed both. It follows the other streams only where its own is absent.
 */
function clockSpan(pcrPid: number, packets: readonly PesInput[]): { from: number; to: number } {
  const spanOf = (list: readonly PesInput[]) => {
    const [first, last] = [list[0], list.at(-1)];
    return first && last && { from: timeOf(first), to: timeOf(last) + last.durationTicks };
  };
  const own = spanOf(packets.filter(({ pid }) => pid === pcrPid));
  const others = spanOf(packets.filter(({ pid }) => pid !== pcrPid));
  if (!own || !others) return own ?? others ?? { from: 0, to: 0 };
  return {
    from: own.from - others.from > MAX_SKEW_TICKS ? others.from : own.from,
    to: Math.abs(own.to - others.to) > MAX_SKEW_TICKS ? others.to : own.to,
  };
}

/** A packet without payload does not advance the counter, so a stream's last bytes are spread over more packets. */
function roundUpPackets(slots: Slot[]): void {
  const used = slots.reduce((sum, slot) => sum + slot.packets, 0);
  let missing = (COUNTER_PERIOD - (used % COUNTER_PERIOD)) % COUNTER_PERIOD;
  const lastFirst = slots.reverse();
  for (const slot of lastFirst) {
    const added = Math.max(0, Math.min(missing, slot.payloadBytes - slot.packets));
    slot.packets += added;
    missing -= added;
  }
  // With under 16 bytes in the whole segment, a PES header has to be split as well. That is legal, but unusual.
  if (lastFirst[0]) lastFirst[0].packets += missing;
}

function adaptationBytes(randomAccess: boolean, pcr: number | undefined): number {
  if (pcr !== undefined) return 2 + PCR_BYTES;
  return randomAccess ? 2 : 0;
}

function pesHeaderBytes({ pts, dts }: PesInput): number {
  return PES_FIXED_BYTES + TIMESTAMP_BYTES * (pts === dts ? 1 : 2);
}

function streamIdOf(type: number | undefined): number {
  if (type === StreamType.h264 || type === StreamType.hevc) return 0xe0;
  return type === StreamType.ac3 || type === StreamType.privateData ? 0xbd : 0xc0;
}

/** Fills a buffer of a known number of packets. */
class PacketWriter {
  readonly bytes: Buffer;
  readonly #program: Program;
  /** How many packets with payload each PID has had. */
  readonly #counts = new Map<number, number>();
  #at = 0;

  constructor(program: Program, packets: number) {
    this.#program = program;
    this.bytes = Buffer.allocUnsafeSlow(packets * PACKET_BYTES);
  }

  table(pid: number, sequence: number, section: Buffer): void {
    if (section.length >= BODY_BYTES) throw new RangeError(`a table of ${section.length} bytes does not fit a packet`);
    const start = this.#open(pid, true, sequence % COUNTER_PERIOD, BODY_BYTES);
    this.bytes.fill(STUFFING, start, this.#at);
    this.bytes[start] = 0;
    this.bytes.set(section, start + 1);
  }

  slot({ pes, pcr, payloadBytes, packets }: Slot): void {
    const pid = pes?.pid ?? this.#program.pcrPid;
    const count = this.#counts.get(pid) ?? 0;
    if (!pes) {
      this.#open(pid, false, count - 1, 0, false, pcr);
      return;
    }
    // The PES packet is put together at the end of its room, and then moved forward piece by piece, because
    // `copyWithin` is the only copy of a range that allocates no view.
    const end = this.#at + packets * PACKET_BYTES;
    let from = end - payloadBytes - pesHeaderBytes(pes);
    this.#writePes(pes, from, end);
    for (let index = 0; index < packets; index++) {
      const isFirst = index === 0;
      const room = BODY_BYTES - (isFirst ? adaptationBytes(pes.randomAccess, pcr) : 0);
      const size = Math.min(room, end - from - (packets - index - 1));
      const to = isFirst
        ? this.#open(pid, true, count, size, pes.randomAccess, pcr)
        : this.#open(pid, false, count + index, size);
      this.bytes.copyWithin(to, from, from + size);
      from += size;
    }
    this.#counts.set(pid, count + packets);
  }

  #writePes(pes: PesInput, start: number, end: number): void {
    const { bytes } = this;
    const hasDts = pes.pts !== pes.dts;
    const length = end - start - PES_LENGTH_END;
    bytes.writeUInt32BE(0x100 | streamIdOf(this.#program.streams.find(({ pid }) => pid === pes.pid)?.type), start);
    bytes.writeUInt16BE(length > 0xffff ? 0 : length, start + 4);
    // The payload starts with an access unit.
    bytes[start + 6] = 0x84;
    bytes[start + 7] = hasDts ? PesFlag.pts | PesFlag.dts : PesFlag.pts;
    bytes[start + 8] = pesHeaderBytes(pes) - PES_FIXED_BYTES;
    writeTimestamp(bytes, start + PES_FIXED_BYTES, hasDts ? 3 : 2, pes.pts);
    if (hasDts) writeTimestamp(bytes, start + PES_FIXED_BYTES + TIMESTAMP_BYTES, 1, pes.dts);
    let at = start + pesHeaderBytes(pes);
    for (const piece of pes.payload) {
      bytes.set(piece, at);
      at += piece.length;
    }
  }

  /** Writes all of the next packet but its last `size` bytes, and returns where those start. */
  #open(pid: number, unitStart: boolean, count: number, size: number, randomAccess = false, pcr?: number): number {
    const { bytes } = this;
    const start = this.#at;
    this.#at += PACKET_BYTES;
    const payloadAt = this.#at - size;
    const content = (size > 0 ? Content.payload : 0) | (size < BODY_BYTES ? Content.adaptation : 0);
    bytes[start] = SYNC_BYTE;
    bytes[start + 1] = (unitStart ? PacketFlag.unitStart : 0) | (pid >> 8);
    bytes[start + 2] = pid & 0xff;
    bytes[start + 3] = content | (count & (COUNTER_PERIOD - 1));
    if (size === BODY_BYTES) return payloadAt;

    const field = start + HEADER_BYTES;
    bytes.fill(STUFFING, field, payloadAt);
    bytes[field] = BODY_BYTES - size - 1;
    if (size === BODY_BYTES - 1) return payloadAt;
    bytes[field + 1] = (randomAccess ? AdaptationFlag.randomAccess : 0) | (pcr === undefined ? 0 : AdaptationFlag.pcr);
    // After the 33 bits come six reserved ones, and an extension of zero.
    if (pcr !== undefined) bytes.writeUIntBE(wrapTime(pcr) * 2 ** 15 + 0x7e00, field + 2, PCR_BYTES);
    return payloadAt;
  }
}
