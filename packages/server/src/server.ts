import { EventEmitter, once } from 'node:events';
import { type AddressInfo, createServer as createListener, type Server as Listener, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { LimitError } from '@headwater/media';
import type { Stream } from '@headwater/stream';
import { defaultLimits, type Limits } from './limits.ts';
import { type ConnectRequest, RtmpConnection } from './rtmp/connection.ts';
import type { Hook, SessionHooks } from './sessions/hooks.ts';
import { Hub, type HubEvents } from './sessions/hub.ts';
import { Publisher } from './sessions/publisher.ts';
import type { Peer } from './sessions/session.ts';
import type { Viewer } from './sessions/viewer.ts';

export interface ServerOptions extends SessionHooks {
  /** Admits an RTMP `connect` by returning, and refuses it by throwing. */
  readonly onConnect?: Hook<ConnectRequest, never>;
  /** How often a stream is read and written. Longer costs less CPU and adds delay; 0 sends at once. Default 100. */
  readonly tickMs?: number;
  /** How long viewers stay after their publisher has left, in case one returns. Default 15 s. */
  readonly graceMs?: number;
  /** The size of the RTMP chunks that are sent. Default 60,000. */
  readonly chunkSize?: number;
  readonly limits?: Partial<Limits>;
  /** @internal How much each stream keeps for links that resume. Default: the last GOP alone. */
  readonly linkWindow?: { readonly ms: number; readonly bytes: number };
}

export interface ServerEvents extends HubEvents {
  /** A connection that had no publisher or viewer ended with an error. */
  clientError: [error: Error, peer: Peer];
}

const CHECK_MS = 250;
/** Finds clients that vanished while nothing was being sent to them. */
const TCP_KEEPALIVE_MS = 30_000;

/** An RTMP server. It logs nothing and shares nothing with other servers in the process. */
export class Server extends EventEmitter<ServerEvents> {
  /** @internal The way in for other protocols. */
  readonly hub: Hub;
  readonly #options: ServerOptions;
  readonly #listeners = new Set<Listener>();
  readonly #connections = new Map<Duplex, RtmpConnection>();
  readonly #checkTimer = setInterval(() => this.#checkTime(), CHECK_MS).unref();

  constructor(options: ServerOptions) {
    super();
    this.#options = options;
    const { onPublish, onPlay, tickMs = 100, graceMs = 15_000, linkWindow } = options;
    const limits = { ...defaultLimits, ...options.limits };
    const { gopBytes, gopMs } = limits;
    const stream = { gopBytes, gopMs, graceMs, windowMs: linkWindow?.ms ?? 0, windowBytes: linkWindow?.bytes ?? 0 };
    this.hub = new Hub({ onPublish, onPlay, limits, tickMs, stream }, this);
  }

  /** Every path that has a publisher or a viewer. */
  get streams(): ReadonlyMap<string, Stream> {
    return this.hub.streams;
  }

  /** Publishers and viewers by id, including those that wait for their hook. */
  get sessions(): ReadonlyMap<string, Publisher | Viewer> {
    return this.hub.sessions;
  }

  get connectionCount(): number {
    return this.#connections.size;
  }

  publisherOf(path: string): Publisher | undefined {
    return this.hub.publisherOf(path);
  }

  /** Listens on a port (0 picks a free one), by default on loopback alone. May be called for several ports. */
  async listen({ port = 1935, host = '127.0.0.1' }: { port?: number; host?: string } = {}): Promise<AddressInfo> {
    const listener = this.createListener().listen({ port, host, backlog: 4096 });
    await once(listener, 'listening');
    return listener.address() as AddressInfo;
  }

  /** A `net.Server` that hands its connections to this server and closes with it, for callers who bind it themselves. */
  createListener(): Listener {
    const options = { noDelay: true, keepAlive: true, keepAliveInitialDelay: TCP_KEEPALIVE_MS };
    const listener = createListener(options, (socket: Socket) => {
      this.accept(socket, { address: socket.remoteAddress ?? 'unknown', protocol: 'rtmp' });
    });
    // A failed accept, as when descriptors run out, must not end the process.
    listener.once('listening', () => {
      listener.on('error', (error) => this.emit('clientError', error, { address: 'unknown', protocol: 'rtmp' }));
    });
    this.#listeners.add(listener);
    return listener;
  }

  /** Speaks RTMP on a connection that the caller has accepted, over any transport. */
  accept(socket: Duplex, peer: Peer, { skipHandshake = false } = {}): void {
    const onError = (error: Error) => this.emit('clientError', error, peer);
    const count = this.#connections.size + 1;
    const max = this.hub.limits.connections;
    if (count > max) {
      socket.destroy();
      onError(new LimitError(`${count} connections is over the limit of ${max} (limits.connections)`));
      return;
    }
    const { chunkSize, onConnect } = this.#options;
    this.#connections.set(
      socket,
      new RtmpConnection(socket, peer, { hub: this.hub, chunkSize, onConnect, skipHandshake, onError }),
    );
    socket.once('close', () => this.#connections.delete(socket));
  }

  /** Stops listening and ends every connection. May be called twice. */
  async close(): Promise<void> {
    clearInterval(this.#checkTimer);
    for (const listener of this.#listeners) listener.close();
    this.#listeners.clear();
    const closing = [...this.#connections].map(([socket, connection]) => {
      connection.close();
      return new Promise((resolve) => socket.once('close', resolve));
    });
    for (const session of [...this.sessions.values()]) session.close();
    await Promise.all(closing);
  }

  #checkTime(): void {
    const nowMs = performance.now();
    for (const connection of this.#connections.values()) connection.checkTime(nowMs);
    for (const session of this.sessions.values()) if (session instanceof Publisher) session.checkSilence();
  }
}

export function createServer(options: ServerOptions = {}): Server {
  return new Server(options);
}
