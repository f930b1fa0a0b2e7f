import { EventEmitter } from 'node:events';
import { DataCleaner, FrameStream, onAbort, toError, within } from '@headwater/hub';
import { type AmfObject, type AmfValue, type Frame, FrameCleaner, LimitError } from '@headwater/media';
import { checkChunkSize, defaultRtmpLimits } from '@headwater/rtmp';
import { checkAmount, defaultLimits } from '../limits.ts';
import { type Callable, Calls, type Commands } from '../rtmp/calls.ts';
import { StallWatch } from '../sockets/stall.ts';
import { type Channel, moveChannel } from './channel.ts';
import type { RtmpClient } from './client.ts';
import { Incoming } from './incoming.ts';
import { type DialSettings, open } from './open.ts';
import { Publication } from './publication.ts';
import { parseUrl, type RtmpUrl, redirect, withoutSecrets } from './url.ts';

export interface ConnectOptions extends DialSettings {
  /** Gives up connecting or, later, closes the client. */
  readonly signal?: AbortSignal;
  /** How long the server may take to accept a connection, a publish or a play, or to answer a call. Default 10 s. */
  readonly timeoutMs?: number;
  /** How long the server may take none of the bytes that wait for it. Default 30 s. */
  readonly stallMs?: number;
  /** Handlers for the server's custom commands. Without this, they go unanswered. */
  readonly commands?: Commands<Client>;
  /** Whether to move when the server sends Enhanced RTMP's reconnect request. Default true. */
  readonly followReconnect?: boolean;
}

export interface ClientEvents {
  /** The client has moved, with all its streams, at the server's request. `origin` is like `rtmp://host:1935`. */
  reconnect: [origin: string];
  /** Emitted once. There is no error after `close()`. */
  close: [error: Error | undefined];
}

/** While a played stream has more than this unread, the connection is not read either. */
const PLAY_BACKLOG_BYTES = 4 * 1024 * 1024;
const CHECK_MS = 250;

/** A connection to an RTMP server, which can publish and play several streams. */
export class Client extends EventEmitter<ClientEvents> implements Callable {
  readonly #options: ConnectOptions;
  readonly #timeoutMs: number;
  readonly #channels = new Set<Channel>();
  readonly #congested = new Set<object>();
  readonly #ended = new AbortController();
  /** Settles when every socket that was opened has closed. */
  #socketsClosed: Promise<unknown> = Promise.resolve();
  #url: RtmpUrl;
  #current: { readonly rtmp: RtmpClient; readonly calls: Calls } | undefined;
  #moving = false;

  /** @internal */
  constructor(url: RtmpUrl, options: ConnectOptions) {
    super();
    this.#url = url;
    this.#options = options;
    this.#timeoutMs = options.timeoutMs ?? defaultLimits.setupMs;
    checkAmount('timeoutMs', this.#timeoutMs);
    if (options.chunkSize !== undefined) checkChunkSize(options.chunkSize);
    const { signal } = options;
    this.once(
      'close',
      onAbort(signal, () => this.#end(this.#current ? undefined : toError(signal?.reason))),
    );
  }

  get closed(): boolean {
    return this.#ended.signal.aborted;
  }

  /** What the server said about itself, such as `fmsVer` and `capsEx`. */
  get serverProperties(): AmfObject {
    return this.#connection.rtmp.serverProperties;
  }

  /** On the present connection, the handshake included. */
  get bytesReceived(): number {
    return this.#connection.rtmp.bytesReceived;
  }

  /** @internal The stream's name in the URL. */
  get name(): string {
    return this.#url.name;
  }

  /** Resolves when the server has accepted. `name` defaults to the last part of the URL. */
  async publish(name = this.name): Promise<Publication> {
    const publication: Publication = new Publication(name, (error) => this.release(publication.channel, error));
    await this.start(publication.channel);
    return publication;
  }

  /**
   * Resolves when the server has accepted, to frames that are cleaned like an encoder's. None is skipped: a slow
   * reader slows the connection, and the server decides what to do about that.
   */
  async play(name = this.name): Promise<FrameStream> {
    const cleaner = new FrameCleaner();
    const data = new DataCleaner(this.#options.limits?.amfDepth ?? defaultRtmpLimits.amfDepth);
    const frames: FrameStream = new FrameStream({ onEmpty: () => this.setCongested(frames, false) });
    const channel: Incoming = new Incoming(
      name,
      (kind, timestampMs, body) => {
        const usable = data.clean(kind, body);
        const cleaned: Frame[] = [];
        if (usable) cleaner.clean(kind, timestampMs, usable, cleaned);
        frames.write(cleaned);
        if (frames.backlogBytes > PLAY_BACKLOG_BYTES) this.setCongested(frames, true);
      },
      (error) => {
        this.setCongested(frames, false);
        frames.finish(this.release(channel, error));
      },
    );
    frames.once('close', () => channel.close());
    await this.start(channel);
    return frames;
  }

  call(name: string, ...args: AmfValue[]): Promise<AmfValue> {
    return this.#connection.calls.call(name, ...args);
  }

  notify(name: string, ...args: AmfValue[]): void {
    this.#connection.calls.notify(name, ...args);
  }

  ping(): Promise<number> {
    return this.#connection.calls.ping();
  }

  /** Ends every stream, and resolves when the connection has closed. May be called twice. */
  async close(): Promise<void> {
    this.#end(undefined);
    await this.#socketsClosed;
  }

  /** @internal */
  async open(): Promise<void> {
    try {
      await this.#connect(this.#url);
    } catch (error) {
      this.#end(toError(error));
      throw error;
    }
  }

  /** @internal */
  async start(channel: Channel): Promise<void> {
    this.#ended.signal.throwIfAborted();
    if (this.#moving) throw new Error('the client is moving to another server; try again after its reconnect event');
    this.#channels.add(channel);
    try {
      await within(channel.start(this.#connection.rtmp), this.#timeoutMs, 'answer from the server');
    } catch (error) {
      channel.close();
      throw withoutSecrets(toError(error), this.#url, channel.name);
    }
  }

  /** @internal Forgets a channel that has ended. Returns its error in a form that is safe to show. */
  release(channel: Channel, error: Error | undefined): Error | undefined {
    this.#channels.delete(channel);
    return error && withoutSecrets(error, this.#url, channel.name);
  }

  get #connection(): { readonly rtmp: RtmpClient; readonly calls: Calls } {
    if (!this.#current) throw new Error('the client is not connected yet');
    return this.#current;
  }

  async #connect(url: RtmpUrl): Promise<void> {
    const attempt = new AbortController();
    const late = new LimitError(`no answer from ${url.origin} within the ${this.#timeoutMs} ms limit`);
    const timer = setTimeout(() => attempt.abort(late), this.#timeoutMs);
    const stopListening = onAbort(this.#ended.signal, () => attempt.abort(this.#ended.signal.reason));
    let calls: Calls | undefined;
    try {
      const rtmp = await open(url, this.#options, attempt.signal, (opened) => {
        calls = this.#adopt(opened);
      });
      if (this.closed || rtmp.closed || !calls) {
        rtmp.close();
        throw new Error('the connection was closed');
      }
      this.#current = { rtmp, calls };
      this.#url = url;
    } catch (error) {
      throw attempt.signal.aborted ? attempt.signal.reason : error;
    } finally {
      clearTimeout(timer);
      stopListening();
    }
  }

  #adopt(rtmp: RtmpClient): Calls {
    const { commands, followReconnect = true, stallMs = defaultLimits.viewerStallMs } = this.#options;
    const calls = new Calls(rtmp.protocol, this.#timeoutMs);
    const stall = new StallWatch(rtmp.socket, stallMs);
    const timer = setInterval(() => {
      if (stall.check(performance.now())) rtmp.close(new LimitError(`the server took no bytes for ${stallMs} ms`));
    }, CHECK_MS);
    const closed = new Promise((resolve) => rtmp.socket.once('close', resolve));
    this.#socketsClosed = this.#socketsClosed.then(() => closed);
    // A turn later, by when the answer to `connect` in the same read has been acted on.
    const ifCurrent = (act: () => void) => setImmediate(() => this.#current?.rtmp === rtmp && act());

    rtmp.on('event', (event) => {
      if (event.kind !== 'call') calls.settle(event);
      else if (commands) setImmediate(() => calls.serve(event, commands, this));
    });
    if (followReconnect) rtmp.on('reconnectRequest', (tcUrl) => ifCurrent(() => void this.#move(tcUrl)));
    rtmp.once('close', (error) => {
      clearInterval(timer);
      calls.close(error ?? new Error('the connection was closed'));
      ifCurrent(() => this.#moving || this.#end(error));
    });
    return calls;
  }

  /** The old connection serves until the new one stands, and goes on serving if it never does. */
  async #move(tcUrl: string | undefined): Promise<void> {
    const url = redirect(this.#url, tcUrl);
    if (!url || this.#moving || this.closed) return;
    const old = this.#connection.rtmp;
    this.#moving = true;
    try {
      await this.#connect(url);
      let opened = Promise.resolve();
      const connection = async () => {
        opened = opened.then(() => (this.#connection.rtmp.closed ? this.#connect(url) : undefined));
        await opened;
        return this.#connection.rtmp;
      };
      const moves = Promise.all([...this.#channels].map((channel) => moveChannel(channel, connection)));
      await within(moves, 2 * this.#timeoutMs, 'move to the new server');
    } catch (error) {
      if (old.closed || this.#connection.rtmp !== old) this.#end(toError(error));
      return;
    } finally {
      this.#moving = false;
      if (this.#connection.rtmp !== old) old.close();
    }
    if (this.#connection.rtmp.closed) this.#end(new Error('the server closed the connection'));
    else this.emit('reconnect', url.origin);
  }

  /** @internal The connection is not read while any of its readers is congested. */
  setCongested(reader: object, congested: boolean): void {
    if (congested) {
      this.#congested.add(reader);
      this.#connection.rtmp.socket.pause();
    } else if (this.#congested.delete(reader) && this.#congested.size === 0) {
      this.#connection.rtmp.socket.resume();
    }
  }

  #end(cause: Error | undefined): void {
    if (this.closed) return;
    const error = cause && withoutSecrets(cause, this.#url);
    this.#ended.abort(error ?? new Error('the client is closed'));
    for (const channel of [...this.#channels]) channel.close(cause);
    this.#current?.rtmp.close(error);
    this.emit('close', error);
  }
}

/**
 * Connects to `rtmp://host/app`, or to `rtmp://host/app/name` with a default stream name. Other schemes of the RTMP
 * family work too, and `user:password@` answers Adobe authentication. No error repeats the name, query or password.
 */
export async function connect(url: string, options: ConnectOptions = {}): Promise<Client> {
  const client = new Client(parseUrl(url), options);
  await client.open();
  return client;
}
