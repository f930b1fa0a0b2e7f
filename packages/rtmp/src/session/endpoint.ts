import type { AmfValue } from '@headwater/media';
import { LimitError, ProtocolError } from '@headwater/media';
import { ChunkReader } from '../chunk/reader.ts';
import { checkChunkSize } from '../chunk/writer.ts';
import { type RtmpLimits, withDefaultLimits } from '../limits.ts';
import { type Command, decodeCommand, encodeCommand, resultMessage } from '../message/command.ts';
import { decodeControl, encodeControl, UserControlType, userControl } from '../message/control.ts';
import { isMedia, unpackMedia } from '../message/media.ts';
import { isCommand, type Message } from '../message/message.ts';
import type { SharedEvent } from './events.ts';
import { Outbox } from './outbox.ts';

export interface EndpointOptions {
  /** Writes to the peer, and may keep the buffer. */
  send(bytes: Buffer): void;
  readonly limits?: Partial<RtmpLimits>;
  /** The size of the chunks that we send. Default 60000: most frames fit in one, and old peers allow up to 65536. */
  readonly chunkSize?: number;
  /**
   * More commands than this in one read is an error, since a rate limit is checked only after the read. Default 1,000.
   */
  readonly commandsPerRead?: number;
}

export interface CallOptions {
  /** Whether the call gets a transaction id, and so a `result` event. Default false. */
  readonly expectResult?: boolean;
  /** Default 0, the connection itself. */
  readonly streamId?: number;
}

const DEFAULT_CHUNK_SIZE = 60_000;
const DEFAULT_COMMANDS_PER_READ = 1000;
/** Assumed until the peer names its window. */
const DEFAULT_WINDOW_BYTES = 2_500_000;

/**
 * One end of an RTMP connection. Holds what client and server share: framing, flow control, pings, calls and errors.
 */
export abstract class RtmpEndpoint<Event> {
  /** The chunk size for `encodeFrames`. The peer is told of it while connecting, and it never changes. */
  readonly chunkSize: number;

  protected readonly limits: RtmpLimits;
  protected readonly outbox: Outbox;
  protected readonly reader: ChunkReader;
  /** Whether we may send unprompted. Red5 clients break if they get anything before their `connect` is read. */
  protected maySend = false;
  /** Once set, input is ignored. */
  protected ended = false;

  readonly #commandsPerRead: number;
  #events: (Event | SharedEvent)[] | undefined;
  #bytesReceived = 0;
  #bytesAcknowledged = 0;
  #commandsReceived = 0;
  #commandsBeforeRead = 0;
  #peerWindowBytes = DEFAULT_WINDOW_BYTES;
  #ownWindowBytes = 0;
  #lastTransactionId = 0;

  constructor(options: EndpointOptions) {
    this.chunkSize = options.chunkSize ?? DEFAULT_CHUNK_SIZE;
    checkChunkSize(this.chunkSize);
    this.limits = withDefaultLimits(options.limits);
    this.#commandsPerRead = options.commandsPerRead ?? DEFAULT_COMMANDS_PER_READ;
    this.outbox = new Outbox((bytes) => options.send(bytes));
    this.reader = new ChunkReader((message) => this.#onMessage(message), this.limits);
  }

  /** Includes the handshake, and does not wrap. */
  get bytesReceived(): number {
    return this.#bytesReceived;
  }

  /** The count to rate-limit: commands, control messages that may need a reply, and malformed AMF3 data. */
  get commandsReceived(): number {
    return this.#commandsReceived;
  }

  /**
   * Never throws, and keeps no reference to `bytes`. With `lend`, audio and video bodies cost no allocation, and last
   * only until `bytes` changes or any session receives again.
   */
  receive(bytes: Buffer, lend = false): (Event | SharedEvent)[] {
    this.#bytesReceived += bytes.length;
    return this.collect(() => this.onBytes(bytes, lend));
  }

  /**
   * Sends an Acknowledgement if half the peer's window has come since the last. The caller picks the moment,
   * because writing to a peer that has closed makes it reset the connection, and lose what it had yet to send.
   */
  acknowledge(): void {
    const unacknowledged = this.#bytesReceived - this.#bytesAcknowledged;
    if (!this.maySend || this.ended || unacknowledged < this.#peerWindowBytes / 2) return;
    this.#bytesAcknowledged = this.#bytesReceived;
    this.outbox.send(encodeControl({ kind: 'acknowledgement', bytes: this.#bytesReceived }));
  }

  /** `args` starts with the command object, usually null. Returns the transaction id, or 0 if there is none. */
  call(name: string, args: readonly AmfValue[], { expectResult = false, streamId = 0 }: CallOptions = {}): number {
    const transactionId = expectResult ? ++this.#lastTransactionId : 0;
    this.outbox.send(encodeCommand({ name, transactionId, streamId, args: [...args] }));
    return transactionId;
  }

  /** Answers a `call` event, unless its transaction id is 0. `args` starts with the command object. */
  answer(transactionId: number, ok: boolean, args: readonly AmfValue[]): void {
    if (transactionId !== 0) this.outbox.send(resultMessage(transactionId, ok, args));
  }

  /** A peer that answers causes a `pong` with this time, modulo 2^32. OBS never does. */
  ping(timestampMs: number): void {
    this.outbox.send(userControl(UserControlType.pingRequest, timestampMs));
  }

  protected abstract onBytes(bytes: Buffer, lend: boolean): void;
  protected abstract onCommand(command: Command): void;
  protected abstract onUserControl(type: number, data: Buffer): void;
  /** The stream that media sent on `streamId` belongs to, or undefined to drop it. */
  protected abstract mediaStreamFor(streamId: number): number | undefined;
  /** Whether media is flowing. If so, a malformed command is ignored instead of ending the connection. */
  protected abstract get live(): boolean;

  protected emit(event: Event | SharedEvent): void {
    this.#events?.push(event);
  }

  /** Reports a command that this side has no rule for. */
  protected emitCommand(command: Command): void {
    const { name, transactionId, args } = command;
    const isResult = name === '_result' || name === '_error';
    this.emit(
      isResult ? { kind: 'result', transactionId, ok: name === '_result', args } : { kind: 'call', ...command },
    );
  }

  /** The message that asks the peer to acknowledge every so many bytes. */
  protected announceWindow(bytes: number): Message {
    this.#ownWindowBytes = bytes;
    return encodeControl({ kind: 'windowSize', bytes });
  }

  /** Runs `parse`, sends its replies in one piece, and returns its events. A failure becomes the last event. */
  protected collect(parse: () => void): (Event | SharedEvent)[] {
    if (this.ended) return [];
    const events: (Event | SharedEvent)[] = [];
    this.#events = events;
    this.#commandsBeforeRead = this.#commandsReceived;
    this.outbox.cork();
    try {
      try {
        parse();
      } finally {
        // An idle session must not keep its last frames alive.
        this.#events = undefined;
        this.outbox.flush();
      }
    } catch (cause) {
      this.ended = true;
      events.push({ kind: 'error', error: cause instanceof Error ? cause : new Error(String(cause)) });
    }
    return events;
  }

  /** Types that are not known, such as shared objects, are ignored. */
  #onMessage(message: Message): void {
    if (isMedia(message.type)) {
      const streamId = this.mediaStreamFor(message.streamId);
      if (streamId !== undefined && !unpackMedia(message, streamId, this.limits, this.#events ?? []))
        this.#countCommand();
    } else if (isCommand(message.type)) {
      this.#countCommand();
      const command = this.#decode(message);
      if (command) this.onCommand(command);
    } else {
      this.#onControl(message);
    }
  }

  #countCommand(): void {
    const count = ++this.#commandsReceived - this.#commandsBeforeRead;
    if (count <= this.#commandsPerRead) return;
    throw new LimitError(`${count} commands in one read is over the limit of ${this.#commandsPerRead}`);
  }

  #decode(message: Message): Command | undefined {
    try {
      return decodeCommand(message, this.limits.amfDepth);
    } catch (error) {
      if (this.live && error instanceof ProtocolError) return undefined;
      throw error;
    }
  }

  /** The peer's acknowledgements are not tracked: too many peers send none, or count wrongly, to wait for them. */
  #onControl(message: Message): void {
    const control = decodeControl(message);
    if (control?.kind === 'userControl') {
      this.#onUserControl(control.type, control.data);
    } else if (control?.kind === 'windowSize' && control.bytes > 0) {
      this.#peerWindowBytes = control.bytes;
    } else if (control?.kind === 'peerBandwidth' && control.bytes > 0) {
      this.#countCommand();
      if (this.maySend && control.bytes !== this.#ownWindowBytes) this.outbox.send(this.announceWindow(control.bytes));
    }
  }

  #onUserControl(type: number, data: Buffer): void {
    if (type === UserControlType.pingRequest) {
      this.#countCommand();
      const timestampMs = data.length >= 4 ? data.readUInt32BE(0) : 0;
      if (this.maySend) this.outbox.send(userControl(UserControlType.pingResponse, timestampMs));
    } else if (type === UserControlType.pingResponse) {
      if (data.length >= 4) this.emit({ kind: 'pong', timestampMs: data.readUInt32BE(0) });
    } else {
      this.onUserControl(type, data);
    }
  }
}
