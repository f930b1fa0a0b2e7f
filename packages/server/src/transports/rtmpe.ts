import { Duplex } from 'node:stream';
import type { Peer } from '@headwater/hub';
import { ProtocolError } from '@headwater/media';
import { type RtmpeCiphers, RtmpeHandshake } from '@headwater/rtmp';
import { type Acceptor, type HandshakeOptions, Handshakes } from './acceptor.ts';
import { peekByte, readBytes } from './read-bytes.ts';

/** Accepts RTMPE beside plain RTMP. A plain client is handed on with its own socket, and costs nothing more. */
export class RtmpeAcceptor implements Acceptor {
  readonly #next: Acceptor;
  readonly #handshakes: Handshakes;

  constructor(next: Acceptor, options: HandshakeOptions = {}) {
    this.#next = next;
    this.#handshakes = new Handshakes('RTMP', options);
  }

  /** An RTMPE client's protocol gains an `e`: `rtmpe`, or `rtmpte` from a tunnel. */
  accept(socket: Duplex, peer: Peer): void {
    void this.#handshakes.run(socket, peer, async () => {
      const type = await peekByte(socket);
      refuseLaterTypes(type);
      if (type !== RtmpeHandshake.type) return this.#next.accept(socket, peer);
      const c1 = (await readPacket(socket, 1)).subarray(1);
      const handshake = new RtmpeHandshake('server');
      const agreement = handshake.agree(c1);
      socket.write(Buffer.concat([handshake.greeting(agreement.layout), agreement.reply]));
      await readPacket(socket);
      const deciphered = new CipherSocket(socket, agreement);
      this.#next.accept(deciphered, { ...peer, protocol: `${peer.protocol}e` }, { skipHandshake: true });
    });
  }

  /** Drops the connections that have not been handed on. */
  close(): void {
    this.#handshakes.close();
  }
}

/** The client's side of the handshake. */
export async function startRtmpe(socket: Duplex): Promise<{ socket: Duplex; s1: Buffer }> {
  const handshake = new RtmpeHandshake('client');
  socket.write(handshake.greeting());
  const type = (await readBytes(socket, 1, 'the server answered; it may not accept RTMPE')).readUInt8(0);
  refuseLaterTypes(type);
  if (type !== RtmpeHandshake.type) throw new ProtocolError(`the server answered RTMPE with handshake type ${type}`);
  const s1 = await readPacket(socket);
  const agreement = handshake.agree(s1);
  socket.write(agreement.reply);
  await readPacket(socket);
  return { socket: new CipherSocket(socket, agreement), s1 };
}

function readPacket(socket: Duplex, extraBytes = 0): Promise<Buffer> {
  return readBytes(socket, RtmpeHandshake.packetBytes + extraBytes, 'the end of the RTMPE handshake');
}

function refuseLaterTypes(type: number): void {
  if (type === 8 || type === 9) throw new ProtocolError(`RTMPE type ${type} is not supported, only type 6`);
}

/** Wraps an RC4-encrypted socket as one that carries plain RTMP. */
class CipherSocket extends Duplex {
  readonly #inner: Duplex;
  readonly #ciphers: RtmpeCiphers;

  constructor(inner: Duplex, ciphers: RtmpeCiphers) {
    super({ allowHalfOpen: false });
    this.#inner = inner;
    this.#ciphers = ciphers;
    inner.on('data', (bytes: Buffer) => this.push(ciphers.receiving.apply(bytes)) || inner.pause());
    inner.on('end', () => this.push(null));
    inner.on('error', (error) => this.destroy(error));
    // After an orderly end, what has been deciphered is still to be read.
    inner.on('close', () => inner.readableEnded || this.destroy());
  }

  override _read(): void {
    this.#inner.resume();
  }

  override _writev(chunks: { chunk: Buffer }[], done: (error?: Error | null) => void): void {
    const bytes = Buffer.concat(chunks.map(({ chunk }) => chunk));
    if (this.#inner.writable) this.#inner.write(this.#ciphers.sending.apply(bytes), done);
    else done();
  }

  override _final(done: () => void): void {
    if (this.#inner.writable) this.#inner.end(() => done());
    else done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#inner.destroy();
    done(error);
  }
}
