import { EventEmitter, once } from 'node:events';
import { type AddressInfo, createServer as createListener, type Server as Listener, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import {
  type FrameStream,
  type Hook,
  Hub,
  type Publisher as HubPublisher,
  metadataOf,
  onAbort,
  type Peer,
  runHook,
} from '@headwater/hub';
import type { AmfObject, Frame } from '@headwater/media';
import { checkChunkSize } from '@headwater/rtmp';
import { gracePeriods, type Stream } from '@headwater/stream';
import { checkAmount, type Limits, resolveLimits } from './limits.ts';
import { admitOwnPublisher, playFrames, type SessionOptions } from './own-sessions.ts';
import { pullFrom, pushTo, type Relay, type RelayHost, type RelayOptions } from './relay.ts';
import { type RouteHandler, Routes } from './routes.ts';
import type { ConnectionHooks } from './rtmp/connection.ts';
import { RtmpService } from './rtmp/service.ts';
import {
  type Connection,
  exposed,
  type PlayDecision,
  type PublishDecision,
  type Publisher,
  type Viewer,
} from './sessions.ts';
import { tcpOptions } from './sockets/hang-up.ts';

export interface ServerOptions extends ConnectionHooks {
  /** A hook admits by returning. One that throws, rejects or outlasts `limits.setupMs` refuses that client alone. */
  readonly onPublish?: Hook<Publisher, PublishDecision>;
  readonly onPlay?: Hook<Viewer, PlayDecision>;
  /** Called like a listener of `publisher.onFrame`, for every publisher. It costs a copy of each frame. */
  readonly onFrame?: (frame: Frame, publisher: Publisher) => unknown;
  /** The same, for each `onMetaData`. */
  readonly onMetadata?: (metadata: AmfObject, publisher: Publisher) => unknown;
  /** How often a stream is read and written. Longer costs less CPU and adds delay; 0 sends at once. Default 100. */
  readonly tickMs?: number;
  /**
   * How long viewers stay after their publisher has left, in case one returns. Default 15 s, or 35 s if it dropped
   * without saying goodbye.
   */
  readonly graceMs?: number;
  /** The size of the RTMP chunks that are sent. Default 60,000. */
  readonly chunkSize?: number;
  readonly limits?: Partial<Limits>;
  /** Closes the server. */
  readonly signal?: AbortSignal;
}

export interface ListenOptions {
  /** 0 picks a free one. Default 1935. */
  readonly port?: number;
  /** Default 127.0.0.1, so that nothing is public by accident. */
  readonly host?: string;
}

export interface PublishOptions extends SessionOptions {
  /** Runs in place of `onPublish`. */
  readonly admit?: Hook<Publisher, PublishDecision>;
}

export interface PullOptions extends RelayOptions, Pick<PublishOptions, 'admit'> {}

export interface ServerEvents {
  /** A client asked to publish or play; the hook has not run yet. */
  session: [session: Publisher | Viewer];
  /** A publisher was admitted. */
  publish: [publisher: Publisher];
  /** A publisher now feeds its path: on admission, or on leaving standby. */
  live: [publisher: Publisher];
  /** A viewer was admitted. */
  play: [viewer: Viewer];
  /** A viewer was sent its first media. */
  firstFrame: [viewer: Viewer];
  /** An admitted publisher has closed. */
  unpublish: [publisher: Publisher, error: Error | undefined];
  /** An admitted viewer has closed. */
  unplay: [viewer: Viewer, error: Error | undefined];
  /** A client's `connect` was accepted. From now on it can be called. */
  connect: [connection: Connection];
  /** Such a connection has ended. */
  disconnect: [connection: Connection, error: Error | undefined];
  /** The publisher of a viewer's stream has left. The viewer stays for `graceMs`. */
  playStop: [viewer: Viewer];
  /** A connection that had no publisher or viewer ended with an error. */
  clientError: [error: Error, peer: Peer];
}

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
  readonly #hub: Hub;
  readonly #rtmp: RtmpService;
  readonly #relayHost: RelayHost;
  readonly #options: ServerOptions;
  readonly #routes = new Routes();
  readonly #listeners = new Set<Listener>();

  /** @internal */
  constructor(options: ServerOptions) {
    super();
    this.#options = options;
    const { onPlay, tickMs = 100, graceMs, chunkSize, signal } = options;
    checkHookNames(options);
    checkAmount('tickMs', tickMs);
    if (graceMs !== undefined) checkAmount('graceMs', graceMs);
    // A session would throw the same, but only once a peer is connected.
    if (chunkSize !== undefined) checkChunkSize(chunkSize);
    const limits = resolveLimits(options.limits);
    const hub = new Hub({
      limits,
      tickMs,
      stream: {
        gopBytes: limits.gopBytes,
        gopMs: limits.gopMs,
        windowMs: 0,
        windowBytes: 0,
        ...gracePeriods(graceMs, graceMs),
      },
      onPublish: (publisher) => this.#decide(exposed(publisher)),
      onPlay: (viewer) => onPlay?.(exposed(viewer)),
    });
    this.#hub = hub;
    this.#relayHost = { hub, limits };
    this.#rtmp = new RtmpService({
      sessions: hub,
      limits,
      chunkSize,
      hooks: options,
      connected: (connection) => this.emit('connect', connection),
      // A connection may be ended by its last session, whose own event comes first.
      disconnected: (connection, error) => queueMicrotask(() => this.emit('disconnect', connection, error)),
    });
    this.#passOnEvents();
    onAbort(
      hub.closing,
      onAbort(signal, () => void this.close()),
    );
  }

  /** @internal Every path that has a publisher or a viewer. */
  get streams(): ReadonlyMap<string, Stream> {
    return this.#hub.streams;
  }

  /** Publishers and viewers by id, including those that wait for their hook. */
  get sessions(): ReadonlyMap<string, Publisher | Viewer> {
    return this.#hub.sessions as ReadonlyMap<string, Publisher | Viewer>;
  }

  /** What `limits.connections` counts. */
  get connectionCount(): number {
    return this.#hub.connectionCount;
  }

  /** The publisher that feeds `path`. */
  publisherOf(path: string): Publisher | undefined {
    const publisher = this.#hub.publisherOf(path);
    return publisher && exposed(publisher);
  }

  /** Listens on a port. May be called for several. */
  async listen({ port = 1935, host = '127.0.0.1' }: ListenOptions = {}): Promise<AddressInfo> {
    this.#hub.closing.throwIfAborted();
    const listener = this.createListener();
    try {
      await once(listener.listen({ port, host, backlog: 4096 }), 'listening', { signal: this.#hub.closing });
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
    this.#rtmp.accept(socket, peer, { skipHandshake });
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
  async publish(path: string, { admit, ...options }: PublishOptions = {}): Promise<Publisher> {
    return exposed(await admitOwnPublisher(this.#hub, path, { ...options, admit: (each) => admit?.(exposed(each)) }));
  }

  /**
   * Watches a stream from the program itself, as any viewer does: it waits for a publisher, starts with the last GOP,
   * and if it is slow loses video and then fails. A query on `path` picks tracks; the default is all.
   */
  play(path: string, options: SessionOptions = {}): Promise<FrameStream> {
    return playFrames(this.#hub, path, options);
  }

  /**
   * Sends a stream to another server, and resolves once that has accepted. The other server is treated as a viewer, so
   * it slows nobody. A query on `path` picks tracks; the default is all if it declares multitrack.
   */
  async push(path: string, url: string, options: RelayOptions = {}): Promise<Relay<Viewer>> {
    const relay = await pushTo(this.#relayHost, path, url, options);
    return { ...relay, session: exposed(relay.session) };
  }

  /** Plays a stream from another server and publishes it at `path`. Resolves once the other has accepted. */
  async pull(url: string, path: string, { admit, ...options }: PullOptions = {}): Promise<Relay<Publisher>> {
    const relay = await pullFrom(this.#relayHost, url, path, { ...options, admit: (each) => admit?.(exposed(each)) });
    return { ...relay, session: exposed(relay.session) };
  }

  /** Stops listening and ends every connection, session and relay. May be called twice. */
  async close(): Promise<void> {
    for (const listener of this.#listeners) listener.close();
    this.#listeners.clear();
    this.#hub.close();
    await this.#rtmp.closed;
  }

  #passOnEvents(): void {
    const hub = this.#hub;
    hub.on('session', (session) => this.emit('session', exposed(session)));
    hub.on('live', (publisher) => this.emit('live', exposed(publisher)));
    hub.on('publish', (publisher) => {
      this.emit('publish', exposed(publisher));
      this.#handOver(publisher);
    });
    hub.on('unpublish', (publisher, error) => this.emit('unpublish', exposed(publisher), error));
    hub.on('play', (viewer) => this.emit('play', exposed(viewer)));
    hub.on('firstFrame', (viewer) => this.emit('firstFrame', exposed(viewer)));
    hub.on('unplay', (viewer, error) => this.emit('unplay', exposed(viewer), error));
    hub.on('clientError', (error, peer) => this.emit('clientError', error, peer));
    hub.on('stream', (stream) => stream.on('offline', () => this.#tellViewers(stream.path)));
  }

  async #decide(publisher: Publisher): Promise<PublishDecision> {
    const decision = (await runHook(this.#options.onPublish, publisher)) ?? {};
    this.#routes.check(decision.path ?? publisher.path);
    return decision;
  }

  #handOver(session: HubPublisher): void {
    const { onFrame, onMetadata } = this.#options;
    const publisher = exposed(session);
    if (onFrame) session.onFrame((frame) => onFrame(frame, publisher));
    if (onMetadata) {
      const isMetadata = (frame: Frame) => frame.header === 'metadata';
      session.onFrame((frame) => onMetadata(metadataOf(frame) ?? {}, publisher), isMetadata);
    }
    void this.#routes.dispatch(publisher);
  }

  #tellViewers(path: string): void {
    if (this.listenerCount('playStop') === 0) return;
    for (const session of [...this.sessions.values()]) {
      if (session.role === 'viewer' && session.admitted && session.path === path) this.emit('playStop', session);
    }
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
