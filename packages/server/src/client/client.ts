import { EventEmitter } from 'node:events';
import type { Duplex } from 'node:stream';
import { toError } from '@headwater/hub';
import type { FrameKind } from '@headwater/media';
import { type AmfObject, type AmfValue, isAmfObject } from '@headwater/media';
import { ClientEndpoint, type ClientEvent, type RtmpLimits } from '@headwater/rtmp';
import { StatusError } from '../rtmp/status.ts';
import { hangUp } from '../sockets/hang-up.ts';
import { UnreadReplies } from '../sockets/stall.ts';

export type MediaListener = (kind: FrameKind, timestampMs: number, body: Buffer) => void;

/** The server has ended one stream. A stream that has this listener can fail without ending the connection. */
export type EndListener = (error: Error | undefined) => void;

export interface RtmpClientOptions {
  readonly limits?: Partial<RtmpLimits>;
  readonly chunkSize?: number;
  readonly handshake?: 'plain' | 'digest' | 'skip';
}

export interface RtmpClientEvents {
  /** The server asks to be left for `url`, or to be connected to again. */
  reconnectRequest: [url: string | undefined];
  /** The server ended a played stream. */
  streamEnd: [streamId: number];
  /** Anything but media, for whoever speaks through `protocol`. */
  event: [event: ClientEvent];
  /** Emitted once. There is no error after `close()`. */
  close: [error: Error | undefined];
}

interface Waiter {
  /** Returns true, or throws, if the event is the awaited one. */
  offer(event: ClientEvent): boolean;
  reject(error: Error): void;
}

const END_CODES = ['NetStream.Play.Stop', 'NetStream.Play.Complete', 'NetStream.Play.UnpublishNotify'];
/** How long a player says that its buffer is. Servers of recordings send this far ahead. */
const BUFFER_MS = 3000;

/** The client's side of one RTMP connection, over any transport. */
export class RtmpClient extends EventEmitter<RtmpClientEvents> {
  readonly #socket: Duplex;
  readonly #rtmp: ClientEndpoint;
  readonly #replies: UnreadReplies;
  readonly #waiters = new Set<Waiter>();
  readonly #mediaListeners = new Map<number, MediaListener>();
  readonly #endListeners = new Map<number, EndListener>();
  #serverProperties: AmfObject = {};
  #lastPlayedId = 0;
  #connected = false;
  #closedBy: Error | undefined;

  constructor(socket: Duplex, options: RtmpClientOptions = {}) {
    super();
    this.#socket = socket;
    this.#replies = new UnreadReplies(socket);
    this.#rtmp = new ClientEndpoint({ ...options, send: (bytes) => this.#send(bytes) });
    socket.on('data', (bytes: Buffer) => this.receive(bytes));
    socket.on('error', (error) => this.close(error));
    socket.on('close', () => this.close(new Error('the server closed the connection')));
  }

  get closed(): boolean {
    return this.#closedBy !== undefined;
  }

  get socket(): Duplex {
    return this.#socket;
  }

  get protocol(): ClientEndpoint {
    return this.#rtmp;
  }

  /** What the server said about itself in its answer to `connect`. */
  get serverProperties(): AmfObject {
    return this.#serverProperties;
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
  async connect(properties: AmfObject, ...args: AmfValue[]): Promise<void> {
    const isReady = this.#rtmp.start().length > 0;
    if (!isReady) await this.#waitFor((event) => (event.kind === 'ready' ? true : undefined));
    const result = await this.#resultOf(this.#rtmp.connect(properties, ...args));
    this.#serverProperties = Object.assign({}, ...result.filter(isAmfObject).reverse());
    this.#connected = true;
  }

  /** Resolves when the server has accepted. `onMedia` may be called before that. */
  async play(name: string, onMedia: MediaListener, onEnd?: EndListener): Promise<number> {
    const streamId = await this.#createStream();
    this.#mediaListeners.set(streamId, onMedia);
    this.#lastPlayedId = streamId;
    this.#rtmp.play(streamId, name);
    this.#rtmp.setBufferLength(streamId, BUFFER_MS);
    await this.#start(streamId, 'NetStream.Play.Start', onEnd);
    return streamId;
  }

  /** Resolves when the server has accepted, with the stream id to write on and the server's status. */
  async publish(name: string, onEnd?: EndListener): Promise<{ streamId: number; info: AmfObject }> {
    const streamId = await this.#createStream();
    this.#rtmp.publish(streamId, name);
    return { streamId, info: await this.#start(streamId, 'NetStream.Publish.Start', onEnd) };
  }

  /** Gives up one stream, of which no more is heard. */
  deleteStream(streamId: number): void {
    this.#mediaListeners.delete(streamId);
    if (this.#endListeners.delete(streamId)) this.#rtmp.deleteStream(streamId);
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

  #send(bytes: Buffer): void {
    const error = this.#replies.check(bytes.length);
    if (error) this.close(error);
    else this.write(bytes);
  }

  #handle(event: ClientEvent): void {
    if (event.kind === 'media') {
      // Node-Media-Server sends all media on stream 0, and plays one stream on a connection.
      this.#mediaListeners.get(event.streamId || this.#lastPlayedId)?.(event.frameKind, event.timestampMs, event.body);
      return;
    }
    if (event.kind === 'error') throw event.error;
    for (const waiter of this.#waiters) if (waiter.offer(event)) this.#waiters.delete(waiter);
    this.emit('event', event);
    if (event.kind !== 'status') return;

    const { level, code, tcUrl } = event.info;
    const onEnd = this.#endListeners.get(event.streamId);
    if (level === 'error') {
      if (!onEnd) throw new StatusError(event.info);
      this.deleteStream(event.streamId);
      onEnd(new StatusError(event.info));
    } else if (END_CODES.includes(code)) {
      this.deleteStream(event.streamId);
      onEnd?.(undefined);
      this.emit('streamEnd', event.streamId);
    }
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

  /** Waits for the status that accepts a publish or play. `onEnd` hears only of what happens after that. */
  #start(streamId: number, code: string, onEnd: EndListener | undefined): Promise<AmfObject> {
    return new Promise((resolve, reject) => {
      if (onEnd) this.#endListeners.set(streamId, (error) => reject(error ?? new Error('the stream has ended')));
      const onRefusal = this.#endListeners.get(streamId);
      this.#waitFor((event) => {
        // The stream was refused or given up. Any value but undefined ends the wait.
        if (this.#endListeners.get(streamId) !== onRefusal) return false;
        // Some servers send every status on stream 0.
        const isOurs = event.kind === 'status' && (event.streamId === streamId || event.streamId === 0);
        if (!isOurs || event.info.code !== code) return undefined;
        if (onEnd) this.#endListeners.set(streamId, onEnd);
        resolve(event.info);
        return true;
      }).catch(reject);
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
