import { GrowingBuffer } from '@headwater/media';
import {
  AdaptationFlag,
  COUNTER_PERIOD,
  Content,
  HEADER_BYTES,
  PACKET_BYTES,
  PacketFlag,
  PES_FIXED_BYTES,
  PES_LENGTH_END,
  PesFlag,
  readTimestamp,
  TIME_PERIOD,
  TIMESTAMP_BYTES,
  wrapTime,
} from './packet.ts';
import { PacketSplitter } from './packet-splitter.ts';
import {
  decodePat,
  decodePmt,
  type ElementaryStream,
  isCurrent,
  isIntact,
  PAT_PID,
  type PatEntry,
  type Program,
  sectionBytes,
  TableId,
} from './tables.ts';

const DEFAULT_MAX_PENDING_BYTES = 16 * 1024 * 1024;
const STUFFING = 0xff;
/** PES packets with these stream ids have no times, and hold no media: padding, maps, keys and the like. */
const BARE_STREAM_IDS = [0xbc, 0xbe, 0xbf, 0xf0, 0xf1, 0xf2, 0xf8, 0xff];
/** Streams of these types carry sections, such as SCTE-35 cues, in place of PES packets. */
const SECTION_STREAM_TYPES = [0x05, 0x0a, 0x0b, 0x0c, 0x0d, 0x86];

export interface TransportReaderOptions {
  /** Which program to read. Default: the first that the PAT lists, for as long as it is listed. */
  readonly programNumber?: number;
  /** The most that unfinished PES packets may hold together. The one that passes it is dropped. Default 16 MiB. */
  readonly maxPendingBytes?: number;
}

export interface PesEvent {
  readonly kind: 'pes';
  readonly stream: ElementaryStream;
  /** At 90 kHz, and counted on across the wrap at 33 bits. `dts` equals `pts` if only that is stated. */
  readonly pts: number | undefined;
  readonly dts: number | undefined;
  readonly randomAccess: boolean;
  /** The sender has flagged a break in this stream's counter or clock since the packet before. */
  readonly discontinuity: boolean;
  /** The caller's to keep. */
  readonly data: Buffer;
}

/** Each costs the PES packet or table that was under way, on one PID or, without `pid`, on all. Reading goes on. */
export type TransportProblem =
  'sync' | 'continuity' | 'damaged' | 'scrambled' | 'malformed' | 'too-large' | 'cut-short';

export type TransportEvent =
  | PesEvent
  /** The first PMT, and each that differs from the one before. */
  | { readonly kind: 'program'; readonly program: Program }
  | { readonly kind: 'problem'; readonly problem: TransportProblem; readonly pid?: number };

/** What is known of one PID. */
class Channel {
  readonly pid: number;
  /** Undefined for the PID of a table. */
  stream: ElementaryStream | undefined;
  counter: number | undefined;
  readonly lastPayload = Buffer.alloc(PACKET_BYTES);
  lastPayloadBytes = 0;
  /** The PES packet or the section that is under way. */
  pending: GrowingBuffer | undefined;
  /** The whole size of that PES packet, once its header is there. Infinite if it states none. */
  pesBytes: number | undefined;
  randomAccess = false;
  discontinuity = false;

  constructor(pid: number) {
    this.pid = pid;
  }
}

/** Reads one program of a transport stream. It never throws: what it cannot read is reported and left out. */
export class TransportReader {
  readonly #options: TransportReaderOptions;
  readonly #splitter = new PacketSplitter({
    packet: (bytes, at) => this.#readPacket(bytes, at),
    lostSync: () => this.#dropAll('sync'),
  });
  readonly #channels = new Map([[PAT_PID, new Channel(PAT_PID)]]);
  #entry: PatEntry | undefined;
  #pmt: Buffer | undefined;
  #pendingBytes = 0;
  #lastTime: number | undefined;
  #events: TransportEvent[] = [];

  constructor(options: TransportReaderOptions = {}) {
    this.#options = options;
  }

  /** A PES packet that states no length, as is usual for video, comes out only when the next one starts. */
  push(bytes: Buffer): TransportEvent[] {
    this.#splitter.push(bytes);
    return this.#events.splice(0);
  }

  end(): TransportEvent[] {
    if (!this.#splitter.end()) this.#dropAll('cut-short');
    for (const channel of this.#channels.values()) this.#finishPes(channel);
    return this.#events.splice(0);
  }

  #readPacket(bytes: Buffer, at: number): void {
    const channel = this.#channels.get(bytes.readUInt16BE(at + 1) & 0x1fff);
    if (!channel) return;
    const flags = bytes.readUInt8(at + 1);
    const content = bytes.readUInt8(at + 3);
    const fieldBytes = content & Content.adaptation ? 1 + bytes.readUInt8(at + HEADER_BYTES) : 0;
    const problem = problemOf(flags, content, fieldBytes);
    if (problem) {
      channel.counter = undefined;
      this.#drop(channel, problem);
      return;
    }

    const fieldFlags = fieldBytes > 1 ? bytes.readUInt8(at + HEADER_BYTES + 1) : 0;
    const isBreak = (fieldFlags & AdaptationFlag.discontinuity) !== 0;
    const payload = bytes.subarray(at + HEADER_BYTES + fieldBytes, at + PACKET_BYTES);
    const hasPayload = (content & Content.payload) !== 0;
    if (hasPayload && !this.#count(channel, content % COUNTER_PERIOD, payload, isBreak)) return;
    const isStart = hasPayload && (flags & PacketFlag.unitStart) !== 0;
    if (isStart) this.#finishPes(channel);
    if (isBreak) channel.discontinuity = true;
    if (!hasPayload) {
      if (isBreak) channel.counter = undefined;
    } else if (channel.stream) {
      if (isStart) {
        channel.pending = new GrowingBuffer();
        channel.randomAccess = (fieldFlags & AdaptationFlag.randomAccess) !== 0;
      }
      this.#addToPes(channel, payload);
    } else {
      this.#readTable(channel, payload, isStart);
    }
  }

  /** False for a packet that was sent twice, which the standard allows. */
  #count(channel: Channel, counter: number, payload: Buffer, isBreak: boolean): boolean {
    const last = channel.counter;
    if (counter === last && payload.compare(channel.lastPayload, 0, channel.lastPayloadBytes) === 0) return false;
    if (last !== undefined && !isBreak && counter !== (last + 1) % COUNTER_PERIOD) this.#drop(channel, 'continuity');
    channel.counter = counter;
    channel.lastPayload.set(payload);
    channel.lastPayloadBytes = payload.length;
    return true;
  }

  #readTable(channel: Channel, payload: Buffer, isStart: boolean): void {
    if (!isStart) {
      this.#addToSections(channel, payload);
      return;
    }
    // The first byte says how much of the previous section comes before the new one.
    const start = 1 + (payload[0] ?? 0);
    this.#addToSections(channel, payload.subarray(1, start));
    channel.pending = new GrowingBuffer();
    this.#addToSections(channel, payload.subarray(start));
  }

  /** A section's length has 12 bits, which bounds what is held. */
  #addToSections(channel: Channel, payload: Buffer): void {
    let rest = channel.pending?.append(payload).contents();
    while (rest && rest.length > 0 && rest[0] !== STUFFING) {
      const size = sectionBytes(rest);
      if (size === undefined || size > rest.length) {
        channel.pending = new GrowingBuffer(rest);
        return;
      }
      if (!this.#readSection(channel.pid, rest.subarray(0, size))) {
        this.#drop(channel, 'malformed');
        return;
      }
      rest = rest.subarray(size);
    }
    channel.pending = undefined;
  }

  /** False if it is unreadable. */
  #readSection(pid: number, section: Buffer): boolean {
    if (section[0] !== (pid === PAT_PID ? TableId.pat : TableId.pmt) || this.#pmt?.equals(section)) return true;
    if (!isIntact(section)) return false;
    if (!isCurrent(section)) return true;
    if (pid === PAT_PID) {
      this.#readPat(section);
      return true;
    }
    const program = decodePmt(Buffer.from(section), pid);
    if (program && program.number === this.#entry?.number) {
      this.#pmt = Buffer.from(section);
      this.#follow(program);
    }
    return program !== undefined;
  }

  #readPat(section: Buffer): void {
    const { programs, isWhole } = decodePat(section);
    const { programNumber } = this.#options;
    const old = this.#entry;
    const mayChoose = programNumber === undefined && (isWhole || !old);
    const wanted = programNumber ?? old?.number;
    const entry = programs.find(({ number }) => number === wanted) ?? (mayChoose ? programs[0] : undefined);
    if (!entry || (entry.number === old?.number && entry.pmtPid === old.pmtPid)) return;
    if (old) this.#close(old.pmtPid);
    this.#close(entry.pmtPid);
    this.#channels.set(entry.pmtPid, new Channel(entry.pmtPid));
    this.#entry = entry;
    this.#pmt = undefined;
  }

  /** A stream that keeps its PID and its type goes on, and loses nothing. */
  #follow(program: Program): void {
    const streams = new Map(program.streams.map((stream) => [stream.pid, stream]));
    for (const { pid, stream } of this.#channels.values()) {
      if (stream && streams.get(pid)?.type !== stream.type) this.#close(pid);
    }
    for (const [pid, stream] of streams) {
      if (pid === PAT_PID || pid === program.pmtPid || SECTION_STREAM_TYPES.includes(stream.type)) continue;
      const channel = this.#channels.get(pid) ?? new Channel(pid);
      channel.stream = stream;
      this.#channels.set(pid, channel);
    }
    this.#events.push({ kind: 'program', program });
  }

  #close(pid: number): void {
    const channel = this.#channels.get(pid);
    if (channel) this.#finishPes(channel);
    this.#channels.delete(pid);
  }

  #addToPes(channel: Channel, payload: Buffer): void {
    const { pending } = channel;
    if (!pending) return;
    if (this.#pendingBytes + payload.length > (this.#options.maxPendingBytes ?? DEFAULT_MAX_PENDING_BYTES)) {
      this.#drop(channel, 'too-large');
      return;
    }
    pending.append(payload);
    this.#pendingBytes += payload.length;
    if (pending.length < PES_LENGTH_END) return;
    channel.pesBytes ??= PES_LENGTH_END + (pending.contents().readUInt16BE(4) || Number.POSITIVE_INFINITY);
    if (pending.length >= channel.pesBytes) this.#finishPes(channel);
  }

  #finishPes(channel: Channel): void {
    const { stream, pending, pesBytes = PES_LENGTH_END } = channel;
    if (!stream || !pending) return;
    const bytes = pending.contents().subarray(0, pesBytes);
    this.#release(channel);
    if (Number.isFinite(pesBytes) && bytes.length < pesBytes) this.#drop(channel, 'cut-short');
    else if (!this.#readPes(channel, stream, bytes)) this.#drop(channel, 'malformed');
  }

  /** False if it is unreadable. */
  #readPes(channel: Channel, stream: ElementaryStream, bytes: Buffer): boolean {
    if (bytes.readUIntBE(0, 3) !== 1) return false;
    if (BARE_STREAM_IDS.includes(bytes.readUInt8(3))) return true;
    const flags = bytes[7] ?? 0;
    const times = flags & PesFlag.pts ? (flags & PesFlag.dts ? 2 : 1) : 0;
    const start = PES_FIXED_BYTES + (bytes[8] ?? 0);
    if (start > bytes.length || start < PES_FIXED_BYTES + times * TIMESTAMP_BYTES) return false;
    const pts = times > 0 ? this.#unwrap(readTimestamp(bytes, PES_FIXED_BYTES)) : undefined;
    const dts = times > 1 ? this.#unwrap(readTimestamp(bytes, PES_FIXED_BYTES + TIMESTAMP_BYTES)) : pts;
    const { randomAccess, discontinuity } = channel;
    channel.discontinuity = false;
    this.#events.push({ kind: 'pes', stream, pts, dts, randomAccess, discontinuity, data: bytes.subarray(start) });
    return true;
  }

  /** Takes the time nearest to the last one of any stream, so that all streams pass the wrap together. */
  #unwrap(time: number): number {
    const last = this.#lastTime ?? time;
    this.#lastTime = last + wrapTime(time - last + TIME_PERIOD / 2) - TIME_PERIOD / 2;
    return this.#lastTime;
  }

  #release(channel: Channel): void {
    if (channel.stream) this.#pendingBytes -= channel.pending?.length ?? 0;
    channel.pending = undefined;
    channel.pesBytes = undefined;
  }

  #drop(channel: Channel, problem: TransportProblem): void {
    this.#release(channel);
    this.#events.push({ kind: 'problem', problem, pid: channel.pid });
  }

  #dropAll(problem: TransportProblem): void {
    for (const channel of this.#channels.values()) {
      this.#release(channel);
      channel.counter = undefined;
    }
    this.#events.push({ kind: 'problem', problem });
  }
}

function problemOf(flags: number, content: number, adaptationBytes: number): TransportProblem | undefined {
  if (flags & PacketFlag.damaged) return 'damaged';
  if (content & Content.scrambled) return 'scrambled';
  return HEADER_BYTES + adaptationBytes > PACKET_BYTES ? 'malformed' : undefined;
}
