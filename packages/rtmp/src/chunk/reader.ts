import { ProtocolError } from '@headwater/media';
import { overLimit, type RtmpLimits, withDefaultLimits } from '../limits.ts';
import { isCommand, type Message, MessageType, nameOfType } from '../message/message.ts';
import { BodyAssembler, PartialBody } from './assembler.ts';
import { EXTENDED_TIME, INITIAL_CHUNK_SIZE } from './writer.ts';

/** Three bytes of chunk stream id, eleven of type-0 header and four of extended time. */
const MAX_HEADER_BYTES = 18;
/** Returned instead of an offset or a size when more bytes are needed. */
const INCOMPLETE = -1;

/** What later headers on a chunk stream may leave out, and the message in progress on it. */
class ChunkStream extends PartialBody {
  type = 0;
  streamId = 0;
  timestampMs = 0;
  /** The last time field: a delta, or after a type-0 header the time itself, which a type-3 header then adds. */
  timeField = 0;
  extended = false;
}

/** Turns the bytes after the handshake into messages. It obeys Set Chunk Size and Abort itself. */
export class ChunkReader {
  /** While false, every message is held to `limits.setupMessageBytes`. */
  expectsMedia = true;

  readonly #onMessage: (message: Message) => void;
  readonly #limits: RtmpLimits;
  readonly #assembler: BodyAssembler;
  readonly #streams = new Map<number, ChunkStream>();
  #chunkSize = INITIAL_CHUNK_SIZE;
  /** The chunk stream whose payload comes next; undefined when a header does. */
  #current: ChunkStream | undefined;
  #chunkBytesLeft = 0;
  /** The start of a header that the last read cut short. */
  readonly #carry = Buffer.alloc(MAX_HEADER_BYTES);
  #carryBytes = 0;
  #peerOmitsExtendedTime = false;
  #stopped = false;
  #lends = false;

  constructor(onMessage: (message: Message) => void, limits?: Partial<RtmpLimits>) {
    this.#onMessage = onMessage;
    this.#limits = withDefaultLimits(limits);
    this.#assembler = new BodyAssembler(this.#limits.unfinishedBytes, this.#limits.checkMemory);
  }

  /** Called from `onMessage`, makes `read` return after that message. */
  stop(): void {
    this.#stopped = true;
  }

  /**
   * Keeps no reference to `bytes`. Returns what is left of them if `stop` was called.
   * With `lend`, audio and video bodies cost no allocation, and last only until `bytes` changes or any reader reads.
   * After a `ProtocolError` or `LimitError` the reader cannot be used again.
   */
  read(bytes: Buffer, lend = false): Buffer | undefined {
    this.#lends = lend;
    const input = this.#carryBytes > 0 ? this.#finishCarriedHeader(bytes) : bytes;
    let offset = 0;
    this.#stopped = false;
    while (!this.#stopped) {
      if (this.#current) {
        offset = this.#readPayload(this.#current, input, offset);
        if (this.#chunkBytesLeft > 0) break;
      } else {
        if (offset === input.length) break;
        const payloadStart = this.#readHeader(input, offset, input.length);
        if (payloadStart === INCOMPLETE) {
          this.#carryBytes = input.copy(this.#carry, 0, offset);
          break;
        }
        offset = payloadStart;
      }
    }
    this.#assembler.endRead(this.#streams);
    return this.#stopped ? input.subarray(offset) : undefined;
  }

  /** Returns the input that follows the header. */
  #finishCarriedHeader(bytes: Buffer): Buffer {
    const carried = this.#carryBytes;
    this.#carryBytes += bytes.copy(this.#carry, carried);
    const headerBytes = this.#readHeader(this.#carry, 0, this.#carryBytes);
    if (headerBytes === INCOMPLETE) return bytes.subarray(bytes.length);
    this.#carryBytes = 0;
    if (headerBytes >= carried) return bytes.subarray(headerBytes - carried);
    // Rare: what began like a repeated extended time turned out to be payload.
    return Buffer.concat([this.#carry.subarray(headerBytes, carried), bytes]);
  }

  /** Returns where the payload starts. Nothing changes until the whole header is there. */
  #readHeader(bytes: Buffer, start: number, end: number): number {
    const first = bytes[start] as number;
    const format = first >> 6;
    let id = first & 0x3f;
    let offset = start + 1;
    if (id < 2) {
      const idBytes = id + 1;
      if (offset + idBytes > end) return INCOMPLETE;
      id = 64 + bytes.readUIntLE(offset, idBytes);
      offset += idBytes;
    }
    const stream = this.#streams.get(id) ?? this.#open(id, format);
    const payloadStart =
      format === 3 ? this.#readBareHeader(stream, bytes, offset, end) : readFields(stream, format, bytes, offset, end);
    if (payloadStart === INCOMPLETE) return INCOMPLETE;
    if (stream.filled === 0) this.#checkLength(stream);
    this.#current = stream;
    this.#chunkBytesLeft = Math.min(this.#chunkSize, stream.length - stream.filled);
    return payloadStart;
  }

  #open(id: number, format: number): ChunkStream {
    // librtmp opens with a type-1 header, which lacks only the stream id. Types 2 and 3 give no length.
    if (format > 1) throw new ProtocolError(`chunk stream ${id} starts with a type-${format} header, so has no length`);
    const { chunkStreams } = this.#limits;
    if (this.#streams.size >= chunkStreams) {
      throw overLimit(`a count of ${this.#streams.size + 1} chunk streams`, chunkStreams, 'chunkStreams');
    }
    const stream = new ChunkStream();
    this.#streams.set(id, stream);
    return stream;
  }

  /** A type-3 header: the next chunk of a message, or a new message just like the last. */
  #readBareHeader(stream: ChunkStream, bytes: Buffer, offset: number, end: number): number {
    const startsMessage = stream.filled === 0;
    let timeBytes = 0;
    if (stream.extended) {
      // FFmpeg gives each new message its own extended delta, so it cannot be recognized by comparing it with the last.
      timeBytes = startsMessage && !this.#peerOmitsExtendedTime ? 4 : this.#peekTime(stream, bytes, offset, end);
      if (timeBytes === INCOMPLETE || offset + timeBytes > end) return INCOMPLETE;
      if (timeBytes > 0) stream.timeField = bytes.readUInt32BE(offset);
      else if (startsMessage) return offset; // librtmp's way to say "at the same time".
    }
    if (startsMessage) stream.timestampMs = (stream.timestampMs + stream.timeField) >>> 0;
    return offset + timeBytes;
  }

  /** FFmpeg repeats the extended time on each chunk and librtmp does not. Returns the bytes it takes here. */
  #peekTime(stream: ChunkStream, bytes: Buffer, offset: number, end: number): number {
    // To wait for four bytes would hold back the end of this message until the next one comes.
    if (this.#peerOmitsExtendedTime && stream.length - stream.filled < 4) return 0;
    for (let index = 0; index < 4; index++) {
      if (offset + index === end) return INCOMPLETE;
      if (bytes[offset + index] !== ((stream.timeField >>> (24 - 8 * index)) & 0xff)) {
        this.#peerOmitsExtendedTime = true;
        return 0;
      }
    }
    this.#peerOmitsExtendedTime = false;
    return 4;
  }

  #checkLength({ type, length }: ChunkStream): void {
    const large = this.expectsMedia && !isCommand(type);
    const limit = large ? this.#limits.messageBytes : this.#limits.setupMessageBytes;
    if (length <= limit) return;
    throw overLimit(
      `${nameOfType(type)} message of ${length} bytes`,
      limit,
      large ? 'messageBytes' : 'setupMessageBytes',
    );
  }

  #readPayload(stream: ChunkStream, bytes: Buffer, offset: number): number {
    const unread = bytes.length - offset;
    const count = Math.min(this.#chunkBytesLeft, unread);
    const isLent = this.#lends && (stream.type === MessageType.video || stream.type === MessageType.audio);
    if (isLent && count === stream.length) {
      this.#current = undefined;
      this.#chunkBytesLeft = 0;
      this.#deliver(stream, bytes.subarray(offset, offset + count));
      return offset + count;
    }
    if (count > 0) {
      // Each later chunk has a header of at least one byte. A body that is under way already has its memory.
      const laterHeaders = stream.filled === 0 ? Math.floor((stream.length - 1) / this.#chunkSize) : Infinity;
      const endsInThisRead = stream.length + laterHeaders <= unread;
      // With `lend`, the block holds only audio and video, since other bodies must outlive the read. Commands never use
      // a block: a request stops the read, and each resume would allocate another block for the same bytes.
      const mayShare = isLent === this.#lends && !isCommand(stream.type);
      if (endsInThisRead && mayShare) this.#assembler.placeInBlock(stream, unread, isLent);
      this.#assembler.append(stream, bytes, offset, count);
      this.#chunkBytesLeft -= count;
    }
    if (this.#chunkBytesLeft === 0) this.#current = undefined;
    if (stream.filled === stream.length) this.#deliver(stream, this.#assembler.finish(stream));
    return offset + count;
  }

  #deliver({ type, streamId, timestampMs }: ChunkStream, body: Buffer): void {
    if (type === MessageType.setChunkSize) {
      this.#chunkSize = readChunkSize(body);
    } else if (type === MessageType.abort && body.length >= 4) {
      const aborted = this.#streams.get(body.readUInt32BE(0));
      if (aborted) this.#assembler.discard(aborted);
    }
    this.#onMessage({ type, streamId, timestampMs, body });
  }
}

/** Reads the fields of a header of type 0, 1 or 2 into `stream`, and returns where they end. */
function readFields(stream: ChunkStream, format: number, bytes: Buffer, offset: number, end: number): number {
  const fieldsEnd = offset + 11 - 4 * format;
  if (fieldsEnd > end) return INCOMPLETE;
  const shortTime = bytes.readUIntBE(offset, 3);
  const extended = shortTime === EXTENDED_TIME;
  if (extended && fieldsEnd + 4 > end) return INCOMPLETE;
  const length = format < 2 ? bytes.readUIntBE(offset + 3, 3) : stream.length;
  const type = format < 2 ? bytes.readUInt8(offset + 6) : stream.type;
  stream.extended = extended;
  stream.timeField = extended ? bytes.readUInt32BE(fieldsEnd) : shortTime;
  if (stream.filled === 0) {
    stream.length = length;
    stream.type = type;
    stream.timestampMs = format === 0 ? stream.timeField : (stream.timestampMs + stream.timeField) >>> 0;
    if (format === 0) stream.streamId = bytes.readUInt32LE(offset + 7);
  } else if (length !== stream.length || type !== stream.type) {
    // In mid-message, a header with the same length and type is accepted as a continuation, as in FFmpeg. Any other is
    // an error.
    throw new ProtocolError(
      `a new message starts after ${stream.filled} of the ${stream.length} bytes of the last on its chunk stream`,
    );
  }
  return extended ? fieldsEnd + 4 : fieldsEnd;
}

function readChunkSize(body: Buffer): number {
  if (body.length < 4) throw new ProtocolError(`Set Chunk Size has ${body.length} bytes, not 4`);
  const size = body.readUInt32BE(0) & 0x7fffffff;
  if (size === 0) throw new ProtocolError('the peer set a chunk size of 0; the least is 1');
  return size;
}
