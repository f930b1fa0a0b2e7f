import type { Duplex } from 'node:stream';
import {
  type AdmitOptions,
  onAbort,
  type Peer,
  type Publisher,
  type SessionHost,
  toError,
  type Viewer,
} from '@headwater/hub';
import type { Connection } from '../sessions.ts';
import { type ConnectionHost, RtmpConnection } from './connection.ts';

const CHECK_MS = 250;
/** A link's handshake and requests are far less than this. */
const UNPROVEN_BYTES = 32 * 1024;

/** Speaks RTMP on the connections that it is handed, and takes their requests to a hub. It closes with that hub. */
export class RtmpService {
  /** How many connections a full node holds, to see whether they are links. */
  static readonly maxUnproven = 256;
  /** Resolves when the hub has closed, and then every connection. */
  readonly closed: Promise<unknown>;
  readonly #host: ConnectionHost;
  readonly #connections = new Map<Duplex, RtmpConnection>();
  /** Those that came when there was no room, oldest first, each with the reason. */
  readonly #unproven = new Map<Duplex, Error>();

  constructor(host: ConnectionHost) {
    this.#host = host;
    const timer = setInterval(() => this.#checkTime(), CHECK_MS).unref();
    this.closed = new Promise((resolve) => {
      onAbort(host.sessions.closing, () => {
        clearInterval(timer);
        resolve(this.#closeConnections());
      });
    });
  }

  /** The socket may be paused. */
  accept(socket: Duplex, peer: Peer, { skipHandshake = false } = {}): void {
    const { sessions, links } = this.#host;
    if (socket.destroyed || sessions.closing.aborted) {
      socket.destroy();
      return;
    }
    let host = this.#host;
    try {
      socket.once('close', sessions.reserveConnection());
    } catch (error) {
      if (!links) {
        socket.destroy();
        sessions.reportError(toError(error), peer);
        return;
      }
      host = this.#hostForLinksOnly(socket, toError(error));
    }
    this.#connections.set(socket, new RtmpConnection(socket, peer, host, skipHandshake));
    socket.once('close', () => this.#connections.delete(socket));
  }

  /**
   * Links share the clients' port, so a full node must hear a connection out. A link proves itself with its first bytes;
   * when too many have yet to, the oldest gives way, so that silent ones cannot keep links out.
   */
  #hostForLinksOnly(socket: Duplex, full: Error): ConnectionHost {
    const { sessions, links } = this.#host;
    const [oldest] = this.#unproven;
    if (oldest && this.#unproven.size >= RtmpService.maxUnproven) this.#drop(...oldest);
    this.#unproven.set(socket, full);
    socket.once('close', () => this.#unproven.delete(socket));

    const onConnect = (connection: Connection) => {
      if (!links?.isLink(connection)) throw full;
    };
    const ifLink = <S extends Publisher | Viewer>(options?: AdmitOptions<S>): AdmitOptions<S> => ({
      created: (session) => {
        options?.created?.(session);
        try {
          if (!links?.checkTicket(session)) throw full;
          if (this.#unproven.delete(socket)) socket.once('close', sessions.reserveConnection({ isLink: true }));
        } catch (error) {
          session.close(toError(error));
        }
      },
    });
    const linksOnly: SessionHost = {
      closing: sessions.closing,
      admitPublisher: (request, options) => sessions.admitPublisher(request, ifLink(options)),
      admitViewer: (request, options) => sessions.admitViewer(request, ifLink(options)),
      reserveConnection: (options) => sessions.reserveConnection(options),
      reportError: (error, peer) => sessions.reportError(error, peer),
    };
    return { ...this.#host, sessions: linksOnly, hooks: { onConnect } };
  }

  #drop(socket: Duplex, full: Error): void {
    this.#unproven.delete(socket);
    this.#connections.get(socket)?.close(full);
    socket.destroy();
  }

  #closeConnections(): Promise<unknown> {
    const closing = [...this.#connections].map(([socket, connection]) => {
      connection.lose();
      return new Promise((resolve) => socket.once('close', resolve));
    });
    return Promise.all(closing);
  }

  #checkTime(): void {
    const nowMs = performance.now();
    for (const connection of this.#connections.values()) connection.checkTime(nowMs);
    for (const [socket, full] of this.#unproven) {
      if ((this.#connections.get(socket)?.bytesReceived ?? 0) > UNPROVEN_BYTES) this.#drop(socket, full);
    }
  }
}
