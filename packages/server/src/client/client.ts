import { EventEmitter } from 'node:events';
import type { Duplex } from 'node:stream';
import type { FrameKind } from '@headwater/media';
import { type AmfObject, type AmfValue, type ClientEvent, ClientSession, type RtmpLimits } from '@headwater/rtmp';
import { toError } from '../refusal.ts';
import { hangUp } from '../sockets/hang-up.ts';

/** The server refused a request, or ended a stream with an error status. */
export class StatusError extends Error {
  override readonly name = 'StatusError';
  /** Such as `NetStream.Publish.BadName`. */
  readonly code: string;

  constructor(info: AmfObject) {
    const code = typeof info.code === 'string' ? info.code : 'unknown status';
    super(typeof info.description === 'string' && info.description ? `${info.description} (${code})` : code);
    this.code = code;
  }
}

export type MediaListener = (kind: FrameKind, timestampMs: number, body: Buffer) => void;

export interface ClientOptions {
  readonly limits?: Partial<RtmpLimits>;
}

export interface ClientEvents {
  /** The server asks to be left for `url`, or to be connected to again. */
  reconnectRequest: [url: string | undefined];
  /** The server ended a played stream. */
  streamEnd: [streamId: number];
  /** Emitted once. There is no error after `close()`. */
  close: [error: Error | undefined];
}

interface Waiter {
  /** Returns true, or throws, if the event is the awaited one. */
  offer(event: ClientEvent): boolean;
  reject(error: Error): void;
}

const END_CODES = ['NetStream.Play.Stop', 'NetStream.Play.Complete'];

/** The client's side of one RTMP connection, over any transport. */
export class RtmpClient extends EventEmitter<ClientEvents> {
  readonly #socket: Duplex;
  readonly #rtmp: ClientSession;
  readonly #waiters = new Set<Waiter>();
  readonly #mediaListeners = new Map<number, MediaListener>();
  #connected = false;
  #closedBy: Error | undefined;

  constructor(socket: Duplex, options: ClientOptions = {}) {
    super();
    this.#socket = socket;
    this.#rtmp = new ClientSession({ send: (bytes) => this.write(bytes), limits: options.limits });
    socket.on('data', (bytes: Buffer) => this.receive(bytes));
    socket.on('error', (error) => this.close(error));
    socket.on('close', () => this.close(new Error('the server closed the connection')));
  }

  get closed(): boolean {
    return this.#closedBy !== undefined;
  }

  get chunkSize(): number {
    return this.#rtmp.chunkSize;
  }

  get bytesReceived(): number {
    return this.#rtmp.bytesReceived;
  }

  /** Bytes written that the server has not yet taken. */
  get backlogBytes(): number {
    return this.#socket.writableLength;
  }

  /** Does the handshake and the `connect` call. */
  async connect(properties: AmfObject): Promise<void> {
    this.#rtmp.start();
    await this.#waitFor((event) => (event.kind === 'ready' ? true : undefined));
    await this.#resultOf(this.#rtmp.connect(properties));
    this.#connected = true;
  }

  /** Resolves when the server has accepted. `onMedia` may be called before that. */
  async play(name: string, onMedia: MediaListener): Promise<number> {
    const streamId = await this.#createStream();
    this.#mediaListeners.set(streamId, onMedia);
    this.#rtmp.play(streamId, name);
    await this.#statusOf(streamId, 'NetStream.Play.Start');
    return streamId;
  }

  /** Resolves when the server has accepted, with the stream id to write on and the server's status. */
  async publish(name: string): Promise<{ streamId: number; info: AmfObject }> {
    const streamId = await this.#createStream();
    this.#rtmp.publish(streamId, name);
    return { streamId, info: await this.#statusOf(streamId, 'NetStream.Publish.Start') };
  }

  /** Writes whole messages that are already chunked. */
  write(chunks: Buffer): void {
    if (this.#socket.writable) this.#socket.write(chunks);
  }

  /** Does nothing until `connect` has been accepted. */
  ping(timestampMs: number): void {
    if (this.#connected) this.#rtmp.ping(timestampMs);
  }

  /** Without an error, what has been written is still delivered. Later calls do nothing. */
  close(error?: Error): void {
    if (this.#closedBy) return;
    this.#closedBy = error ?? new Error('the connection was closed');
    if (error) this.#socket.destroy();
    else hangUp(this.#socket);
    for (const waiter of this.#waiters) waiter.reject(this.#closedBy);
    this.#waiters.clear();
    this.emit('close', error);
  }

  /** @internal For a socket that reads into a buffer of its caller's. With `lend`, media bodies do not outlive the call. */
  receive(bytes: Buffer, lend = false): void {
    if (this.closed) return;
    try {
      for (const event of this.#rtmp.receive(bytes, lend)) if (!this.closed) this.#handle(event);
      this.#rtmp.acknowledge();
    } catch (error) {
      this.close(toError(error));
    }
  }

  #handle(event: ClientEvent): void {
    if (event.kind === 'media') {
      this.#mediaListeners.get(event.streamId)?.(event.frameKind, event.timestampMs, event.body);
      return;
    }
    if (event.kind === 'error') throw event.error;
    for (const waiter of this.#waiters) if (waiter.offer(event)) this.#waiters.delete(waiter);
    if (event.kind !== 'status') return;

    const { level, code, tcUrl } = event.info;
    if (level === 'error') throw new StatusError(event.info);
    if (END_CODES.includes(String(code))) this.emit('streamEnd', event.streamId);
    if (code === 'NetConnection.Connect.ReconnectRequest') {
      this.emit('reconnectRequest', typeof tcUrl === 'string' ? tcUrl : undefined);
    }
  }

  async #createStream(): Promise<number> {
    const [, streamId] = await this.#resultOf(this.#rtmp.createStream());
    if (typeof streamId !== 'number') throw new Error('the server answered createStream without a stream id');
    return streamId;
  }

  #resultOf(transactionId: number): Promise<readonly AmfValue[]> {
    return this.#waitFor((event) => {
      if (event.kind !== 'result' || event.transactionId !== transactionId) return undefined;
      if (!event.ok) throw new StatusError(Object(event.args[1]));
      return event.args;
    });
  }

  #statusOf(streamId: number, code: string): Promise<AmfObject> {
    return this.#waitFor((event) => {
      return event.kind === 'status' && event.streamId === streamId && event.info.code === code
        ? event.info
        : undefined;
    });
  }

  #waitFor<T>(match: (event: ClientEvent) => T | undefined): Promise<T> {
    if (this.#closedBy) return Promise.reject(this.#closedBy);
    return new Promise((resolve, reject) => {
      const offer = (event: ClientEvent) => {
        const value = match(event);
        if (value !== undefined) resolve(value);
        return value !== undefined;
      };
      this.#waiters.add({ offer, reject });
    });
  }
}
