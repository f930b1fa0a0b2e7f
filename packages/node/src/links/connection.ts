import { connect, type Socket } from 'node:net';
import { type ConnectionOptions, connect as connectTls } from 'node:tls';
import { toError } from '@headwater/hub';
import type { AmfValue } from '@headwater/media';
import { Capability, ClientEndpoint, type ClientEvent, clientGreeting, HandshakeReader } from '@headwater/rtmp';
import { hangUp, type Limits, readBuffer, StatusError, UnreadReplies } from '@headwater/server';
import { LINK_PROPERTY, type LinkEnd, VERSION, VERSION_PROPERTY } from './wire-format.ts';

export interface LinkTarget {
  readonly host: string;
  readonly port: number;
  /** Present if the port speaks TLS. The certificate is verified. */
  readonly tls?: Pick<ConnectionOptions, 'ca' | 'servername'> | undefined;
}

export interface ConnectionListener {
  /** The request to make, asked for at the last moment so that it is up to date. */
  request(): { readonly verb: 'play' | 'publish'; readonly name: string };
  event(event: ClientEvent): void;
  /** All events of one read have been given, and their media is about to be overwritten. */
  endOfInput(): void;
  closed(error: Error | undefined): void;
}

/** Every release gives a connection's first stream this id. */
export const STREAM_ID = 1;
/** The kernel would wait a second or more to repeat an attempt that was lost in an outage. */
const REDIAL_MS = 400;
const MAX_DIALS = 6;
const C2_BYTES = 1536;

/** The RTMP connection under a link that this node opens. It takes two round trips to open, where a client's takes five. */
export class LinkConnection implements LinkEnd {
  readonly rtmp: ClientEndpoint;
  /** As measured by connecting, and then by the handshake, which a proxy cannot answer for the node. */
  roundTripMs = 0;
  readonly #target: LinkTarget;
  readonly #listener: ConnectionListener;
  readonly #dials = new Set<Socket>();
  readonly #redialTimer = setInterval(() => this.#dials.size < MAX_DIALS && this.#dial(), REDIAL_MS);
  #handshake: HandshakeReader | undefined = new HandshakeReader(() => {});
  #socket: Socket | undefined;
  #replies: UnreadReplies | undefined;
  #bytesReceived = 0;
  #askedMs = 0;
  #isClosed = false;

  constructor(target: LinkTarget, limits: Limits, listener: ConnectionListener) {
    this.#target = target;
    this.#listener = listener;
    this.rtmp = new ClientEndpoint({ limits, handshake: 'skip', send: (bytes) => this.#send(bytes) });
    this.#dial();
  }

  get bytesReceived(): number {
    return this.#bytesReceived;
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  get socket(): Socket {
    if (!this.#socket) throw new Error('the link has not connected');
    return this.#socket;
  }

  call(name: string, args: readonly AmfValue[]): void {
    this.rtmp.call(name, [null, ...args]);
  }

  /** Without an error, what has been written is still delivered. Later calls do nothing. */
  close(error?: Error): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#stopDialling();
    const socket = this.#socket;
    if (socket && !error) hangUp(socket);
    // A reset, or the kernels would go on sending what is in their buffers, over a link that has none to spare.
    else if (socket?.readyState === 'open' && !this.#target.tls) socket.resetAndDestroy();
    else socket?.destroy();
    this.#listener.closed(error);
  }

  #dial(): void {
    const { host, port, tls } = this.#target;
    const callback = (length: number) => {
      this.#receive(readBuffer.subarray(0, length));
      return true;
    };
    const options = { host, port, onread: { buffer: readBuffer, callback } };
    const socket = (tls ? connectTls({ ...options, ...tls }) : connect(options)).setNoDelay();
    const startMs = performance.now();
    const fail = (error: Error) => (socket === this.#socket || this.#dials.has(socket)) && this.close(error);
    this.#dials.add(socket);
    socket.on('error', fail).on('close', () => fail(new Error('the server closed the connection')));
    socket.once('connect', () => {
      this.#dials.delete(socket);
      this.#stopDialling();
      this.#socket = socket;
      this.#replies = new UnreadReplies(socket);
      this.roundTripMs = performance.now() - startMs;
    });
    socket.once(tls ? 'secureConnect' : 'connect', () => this.#isClosed || this.#ask(socket));
  }

  #stopDialling(): void {
    clearInterval(this.#redialTimer);
    const sockets = [...this.#dials];
    this.#dials.clear();
    for (const socket of sockets) socket.destroy();
  }

  /** Sends the handshake and every request at once. A node does not read C2, and holds each request until its turn. */
  #ask(socket: Socket): void {
    const { host, port } = this.#target;
    const { verb, name } = this.#listener.request();
    this.#askedMs = performance.now();
    socket.cork();
    socket.write(Buffer.concat([clientGreeting('plain'), Buffer.alloc(C2_BYTES)]));
    this.rtmp.connect({
      app: '',
      tcUrl: `rtmp://${host}:${port}`,
      capsEx: Capability.reconnect | Capability.multitrack,
      [LINK_PROPERTY]: true,
      [VERSION_PROPERTY]: VERSION,
    });
    this.rtmp.createStream();
    this.rtmp[verb](STREAM_ID, name);
    socket.uncork();
  }

  #receive(bytes: Buffer): void {
    if (this.#isClosed) return;
    if (this.#bytesReceived === 0) this.roundTripMs = performance.now() - this.#askedMs;
    this.#bytesReceived += bytes.length;
    try {
      const chunks = this.#handshake ? this.#handshake.read(bytes) : bytes;
      if (!chunks) return;
      this.#handshake = undefined;
      for (const event of this.rtmp.receive(chunks, true)) if (!this.#isClosed) this.#handle(event);
      this.#listener.endOfInput();
    } catch (error) {
      this.close(toError(error));
    }
  }

  #handle(event: ClientEvent): void {
    if (event.kind === 'error') throw event.error;
    if (event.kind === 'result' && !event.ok) throw new StatusError(Object(event.args[1]));
    if (event.kind === 'status' && event.info.level === 'error') throw new StatusError(event.info);
    this.#listener.event(event);
  }

  #send(bytes: Buffer): void {
    if (!this.#socket?.writable) return;
    const error = this.#replies?.check(bytes.length);
    if (error) this.close(error);
    else this.#socket.write(bytes);
  }
}
