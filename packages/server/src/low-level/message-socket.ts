import type { Duplex } from 'node:stream';
import { onAbort, toError } from '@headwater/hub';
import {
  answerClientGreeting,
  answerServerGreeting,
  ChunkReader,
  checkChunkSize,
  clientGreeting,
  encodeMessage,
  HandshakeReader,
  type Message,
  MessageType,
  type RtmpLimits,
} from '@headwater/rtmp';
import { hangUp } from '../sockets/hang-up.ts';
import { decodePacket, encodePacket, type Packet, type PacketOf } from './packets.ts';

export interface MessageSocketOptions {
  /** Limits on the memory that the peer can use. */
  readonly limits?: Partial<RtmpLimits>;
  /** Destroys the socket. There is no other time limit. */
  readonly signal?: AbortSignal;
}

const INITIAL_CHUNK_SIZE = 128;

/**
 * Whole messages on a socket, for either side. It follows Set Chunk Size both ways and does nothing else unasked, so
 * pings and acknowledgements are yours to answer. The socket is read only while a read waits. Await one at a time.
 */
export class MessageSocket {
  readonly #socket: Duplex;
  readonly #reader: ChunkReader;
  #message: Message | undefined;
  /** Bytes taken from the socket and not yet used. */
  #unread: Buffer | undefined;
  #chunkSize = INITIAL_CHUNK_SIZE;
  #wake: (() => void) | undefined;

  constructor(socket: Duplex, { limits, signal }: MessageSocketOptions = {}) {
    this.#socket = socket;
    this.#reader = new ChunkReader((message) => {
      this.#message = message;
      this.#reader.stop();
    }, limits);
    for (const event of ['readable', 'end', 'error', 'close']) socket.on(event, () => this.#wake?.());
    const stopListening = onAbort(signal, () => socket.destroy(toError(signal?.reason)));
    socket.once('close', stopListening);
  }

  /** The whole handshake. A server answers a digest with a digest; a client sends one if `digest` is set. */
  async handshake(side: 'client' | 'server', { digest = false } = {}): Promise<void> {
    const style = digest ? 'digest' : 'plain';
    const reader = new HandshakeReader((greeting) => {
      this.#socket.write(side === 'client' ? answerServerGreeting(greeting, style) : answerClientGreeting(greeting));
    });
    if (side === 'client') await this.writeBytes(clientGreeting(style));
    let rest: Buffer | undefined;
    while (!rest) rest = reader.read(await this.#next());
    this.#unread = rest;
  }

  /** Exactly `count` bytes, for a handshake that is done step by step. */
  async readBytes(count: number): Promise<Buffer> {
    const result = Buffer.alloc(count);
    for (let filled = 0; filled < count; ) {
      const bytes = await this.#next();
      const copied = bytes.copy(result, filled);
      this.#unread = bytes.subarray(copied);
      filled += copied;
    }
    return result;
  }

  /** Resolves when the socket has taken them. */
  writeBytes(bytes: Buffer): Promise<void> {
    return new Promise((resolve, reject) => this.#socket.write(bytes, (error) => (error ? reject(error) : resolve())));
  }

  /** Rejects once the connection has ended. Malformed chunks end the connection. */
  async readMessage(): Promise<Message> {
    while (!this.#message) {
      const bytes = await this.#next();
      try {
        this.#unread = this.#reader.read(bytes);
      } catch (error) {
        this.#socket.destroy(toError(error));
        throw error;
      }
    }
    const message = this.#message;
    this.#message = undefined;
    return message;
  }

  async writeMessage(message: Message): Promise<void> {
    const bytes = encodeMessage(message, this.#chunkSize);
    if (message.type === MessageType.setChunkSize) {
      checkChunkSize(message.body.readUInt32BE(0));
      this.#chunkSize = message.body.readUInt32BE(0);
    }
    await this.writeBytes(bytes);
  }

  async readPacket(): Promise<Packet> {
    return decodePacket(await this.readMessage());
  }

  async writePacket(packet: Packet): Promise<void> {
    await this.writeMessage(encodePacket(packet));
  }

  /** Discards messages until one has any of these `MessageType`s. */
  async expectMessage(...types: number[]): Promise<Message> {
    for (;;) {
      const message = await this.readMessage();
      if (types.includes(message.type)) return message;
    }
  }

  /** Discards packets until one is of this kind, and `matches`. */
  async expectPacket<Kind extends Packet['kind']>(
    kind: Kind,
    matches: (packet: PacketOf<Kind>) => boolean = () => true,
  ): Promise<PacketOf<Kind>> {
    for (;;) {
      const packet = (await this.readPacket()) as PacketOf<Kind>;
      if (packet.kind === kind && matches(packet)) return packet;
    }
  }

  /** What has been written is still delivered. May be called twice. */
  close(): void {
    this.#socket.removeAllListeners('readable');
    hangUp(this.#socket);
  }

  async #next(): Promise<Buffer> {
    const socket = this.#socket;
    const unread = this.#unread;
    this.#unread = undefined;
    if (unread && unread.length > 0) return unread;
    for (;;) {
      const bytes: Buffer | null = socket.errored ? null : socket.read();
      if (bytes) return bytes;
      if (!socket.readable) throw socket.errored ?? new Error('the connection was closed');
      if (this.#wake) throw new Error('another read is already waiting on this socket');
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
      this.#wake = undefined;
    }
  }
}
