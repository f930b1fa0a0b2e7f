import { EventEmitter, once } from 'node:events';
import { type AddressInfo, createServer as createListener, type Server as Listener, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { AmfObject } from '@headwater/media';
import { type Frame, LimitError } from '@headwater/media';
import { checkChunkSize } from '@headwater/rtmp';
import type { Stream } from '@headwater/stream';
import { onAbort } from './deadline.ts';
import type { FrameStream } from './frames/frame-stream.ts';
import { checkAmount, type Limits, resolveLimits } from './limits.ts';
import { toError } from './refusal.ts';
import { type PullOptions, pull, push, type Relay, type RelayOptions } from './relay.ts';
import { type RouteHandler, Routes } from './routes.ts';
import { type ConnectionHooks, type ConnectionHost, RtmpConnection } from './rtmp/connection.ts';
import { metadataOf } from './sessions/data-message.ts';
import { type PublishDecision, runHook, type SessionHooks } from './sessions/hooks.ts';
import { Hub, type HubEvents } from './sessions/hub.ts';
import { admitOwnPublisher, type PublishOptions, playFrames, type SessionOptions } from './sessions/own-sessions.ts';
import { Publisher } from './sessions/publisher.ts';
import type { Connection, Peer } from './sessions/session.ts';
import type { Viewer } from './sessions/viewer.ts';
import { tcpOptions } from './sockets/tcp-options.ts';

export interface ServerOptions extends ConnectionHooks, SessionHooks {
  /** Called like a listener of `publisher.onFrame`, for every publisher. It costs a copy of each frame. */
  readonly onFrame?: (frame: Frame, publisher: Publisher) => unknown;
  /** The same, for each `onMetaData`. */
  readonly onMetadata?: (metadata: AmfObject, publisher: Publisher) => unknown;
  /** How often a stream is read and written. Longer costs less CPU and adds delay; 0 sends at once. Default 100. */
  readonly tickMs?: number;
  /** How long viewers stay after their publisher has left, in case one returns. Default 15 s. */
  readonly graceMs?: number;
  /** The size of the RTMP chunks that are sent. Default 60,000. */
  readonly chunkSize?: number;
  readonly limits?: Partial<Limits>;
  /** Closes the server. */
  readonly signal?: AbortSignal;
  /** @internal How much each stream keeps for links that resume. Default: the last GOP alone. */
  readonly linkWindow?: { readonly ms: number; readonly bytes: number };
}

export interface ListenOptions {
  /** 0 picks a free one. Default 1935. */
  readonly port?: number;
  /** Default 127.0.0.1, so that nothing is public by accident. */
  readonly host?: string;
}

export interface ServerEvents extends HubEvents {
  /** A client's `connect` was accepted. From now on it can be called. */
  connect: [connection: Connection];
  /** Such a connection has ended. */
  disconnect: [connection: Connection, error: Error | undefined];
  /** The publisher of a viewer's stream has left. The viewer stays for `graceMs`. */
  playStop: [viewer: Viewer];
  /** A connection that had no publisher or viewer ended with an error. */
  clientError: [error: Error, peer: Peer];
}

const CHECK_MS = 250;
const HOOKS: readonly (keyof ServerOptions)[] = [
  'onConnection',
  'onConnect',
  'onFcPublish',
  'onPublish',
  'onPlay',
  'onFrame',
  'onMetadata',
];

/** An RTMP server. It logs nothing and shares nothing with other servers in the process. */
export class Server extends EventEmitter<ServerEvents> {
  /** @internal The way in for other protocols. */
  readonly hub: Hub;
  readonly #options: ServerOptions;
  readonly #host: ConnectionHost;
  readonly #routes = new Routes();
  readonly #listeners = new Set<Listener>();
  readonly #connections = new Map<Duplex, RtmpConnection>();
  #connectionCount = 0;

  /** @internal */
  constructor(options: ServerOptions) {
    super();
    this.#options = options;
    const { onPlay, tickMs = 100, graceMs = 15_000, chunkSize, linkWindow, signal } = options;
    checkHookNames(options);
    checkAmount('tickMs', tickMs);
    checkAmount('graceMs', graceMs);
    // A session would throw the same, but only once a peer is connected.
    if (chunkSize !== undefined) checkChunkSize(chunkSize);
    const limits = resolveLimits(options.limits);
    const { gopBytes, gopMs } = limits;
    const stream = { gopBytes, gopMs, graceMs, windowMs: linkWindow?.ms ?? 0, windowBytes: linkWindow?.bytes ?? 0 };
    const onPublish = (publisher: Publisher) => this.#decide(publisher);
    const admitted = (publisher: Publisher) => this.#handOver(publisher);
    const offline = (path: string) => this.#tellViewers(path);
    this.hub = new Hub({ onPublish, onPlay, admitted, offline, limits, tickMs, stream }, this);
    this.#host = {
      hub: this.hub,
      chunkSize,
      hooks: options,
      connected: (connection) => this.emit('connect', connection),
      // A connection may be ended by its last session, whose own event comes first.
      disconnected: (connection, error) => queueMicrotask(() => this.emit('disconnect', connection, error)),
      failed: (error, peer) => this.emit('clientError', error, peer),
    };
    const timer = setInterval(() => this.#checkTime(), CHECK_MS).unref();
    this.hub.onClose(() => clearInterval(timer));
    this.hub.onClose(onAbort(signal, () => void this.close()));
  }

  /** @internal Every path that has a publisher or a viewer. */
  get streams(): ReadonlyMap<string, Stream> {
    return this.hub.streams;
  }

  /** Publishers and viewers by id, including those that wait for their hook. */
  get sessions(): ReadonlyMap<string, Publisher | Viewer> {
    return this.hub.sessions;
  }

  /** What `limits.connections` counts. */
  get connectionCount(): number {
    return this.#connectionCount;
  }

  /** The publisher that feeds `path`. */
  publisherOf(path: string): Publisher | undefined {
    return this.hub.publisherOf(path);
  }

  /** Listens on a port. May be called for several. */
  async listen({ port = 1935, host = '127.0.0.1' }: ListenOptions = {}): Promise<AddressInfo> {
    this.hub.closing.throwIfAborted();
    const listener = this.createListener();
    try {
      await once(listener.listen({ port, host, backlog: 4096 }), 'listening', { signal: this.hub.closing });
    } catch (error) {
      this.#listeners.delete(listener.close());
      throw error;
    }
    return listener.address() as AddressInfo;
  }

  /** A `net.Server` that hands its connections to this server and closes with it, for callers who bind it themselves. */
  createListener(): Listener {
    const listener = createListener(tcpOptions, (socket: Socket) => {
      this.accept(socket, { address: socket.remoteAddress ?? 'unknown', protocol: 'rtmp' });
    });
    // A failed accept, as when descriptors run out, must not end the process.
    listener.once('listening', () => {
      listener.on('error', (error) => this.emit('clientError', error, { address: 'unknown', protocol: 'rtmp' }));
    });
    this.#listeners.add(listener);
    return listener;
  }

  /** Speaks RTMP on a connection that the caller has accepted, over any transport. It may be paused. */
  accept(socket: Duplex, peer: Peer, { skipHandshake = false } = {}): void {
    if (socket.destroyed || this.hub.closing.aborted) {
      socket.destroy();
      return;
    }
    try {
      socket.once('close', this.reserveConnection());
    } catch (error) {
      socket.destroy();
      this.emit('clientError', toError(error), peer);
      return;
    }
    this.#connections.set(socket, new RtmpConnection(socket, peer, this.#host, skipHandshake));
    socket.once('close', () => this.#connections.delete(socket));
  }

  /**
   * @internal Counts a connection of any protocol against `limits.connections`, until the returned function is called.
   * @throws LimitError if there is no room.
   */
  reserveConnection(): () => void {
    const count = this.#connectionCount + 1;
    const max = this.hub.limits.connections;
    if (count > max) throw new LimitError(`${count} connections is over the limit of ${max} (limits.connections)`);
    this.#connectionCount = count;
    let isReleased = false;
    return () => {
      if (!isReleased) this.#connectionCount--;
      isReleased = true;
    };
  }

  /**
   * Hands each publisher whose path matches to `handler`; the first match wins. In `pattern`, `*` stands for one
   * segment and a last `**` for the rest. While there are routes, a client that matches none is refused.
   * Returns the function that removes the route.
   */
  route(pattern: string, handler: RouteHandler): () => void {
    return this.#routes.add(pattern, handler);
  }

  /** Publishes frames from the program itself: `send` them, then `close`. Rejects if the path is taken. */
  publish(path: string, options: PublishOptions = {}): Promise<Publisher> {
    return admitOwnPublisher(this.hub, path, options);
  }

  /**
   * Watches a stream from the program itself, as any viewer does: it waits for a publisher, starts with the last GOP,
   * and if it is slow loses video and then fails. A query on `path` picks tracks; the default is all.
   */
  play(path: string, options: SessionOptions = {}): Promise<FrameStream> {
    return playFrames(this.hub, path, options);
  }

  /**
   * Sends a stream to another server, and resolves once that has accepted. The other server is treated as a viewer, so
   * it slows nobody. A query on `path` picks tracks; the default is all if it declares multitrack.
   */
  push(path: string, url: string, options: RelayOptions = {}): Promise<Relay<Viewer>> {
    return push(this.hub, path, url, options);
  }

  /** Plays a stream from another server and publishes it at `path`. Resolves once the other has accepted. */
  pull(url: string, path: string, options: PullOptions = {}): Promise<Relay<Publisher>> {
    return pull(this.hub, url, path, options);
  }

  /** Stops listening and ends every connection, session and relay. May be called twice. */
  async close(): Promise<void> {
    for (const listener of this.#listeners) listener.close();
    this.#listeners.clear();
    const closing = [...this.#connections].map(([socket, connection]) => {
      connection.close();
      return new Promise((resolve) => socket.once('close', resolve));
    });
    this.hub.close();
    await Promise.all(closing);
  }

  async #decide(publisher: Publisher): Promise<PublishDecision> {
    const decision = (await runHook(this.#options.onPublish, publisher)) ?? {};
    this.#routes.check(decision.path ?? publisher.path);
    return decision;
  }

  #handOver(publisher: Publisher): void {
    const { onFrame, onMetadata } = this.#options;
    if (onFrame) publisher.onFrame((frame) => onFrame(frame, publisher));
    if (onMetadata) {
      const listener = (frame: Frame) => onMetadata(metadataOf(frame) ?? {}, publisher);
      publisher.onFrameWhere((frame) => frame.header === 'metadata', listener);
    }
    void this.#routes.dispatch(publisher);
  }

  #tellViewers(path: string): void {
    if (this.listenerCount('playStop') === 0) return;
    for (const session of [...this.sessions.values()]) {
      if (session.role === 'viewer' && session.admitted && session.path === path) this.emit('playStop', session);
    }
  }

  #checkTime(): void {
    const nowMs = performance.now();
    for (const connection of this.#connections.values()) connection.checkTime(nowMs);
    for (const session of this.sessions.values()) if (session instanceof Publisher) session.checkSilence();
  }
}

/** In plain JavaScript, a misspelt hook would leave the server open to all. */
function checkHookNames(options: ServerOptions): void {
  const unknown = Object.keys(options).find((name) => name.startsWith('on') && !HOOKS.some((hook) => hook === name));
  if (unknown) throw new TypeError(`${unknown} is not a hook; the hooks are ${HOOKS.join(', ')}`);
}

/** Makes an RTMP server. Call its `listen`, or hand it connections with `accept`. */
export function createServer(options: ServerOptions = {}): Server {
  return new Server(options);
}
