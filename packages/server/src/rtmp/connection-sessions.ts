import type { Duplex } from 'node:stream';
import { type AdmitOptions, Publisher, Refusal, type SessionHost, type SessionRequest, Viewer } from '@headwater/hub';
import type { AmfValue, FrameKind } from '@headwater/media';
import { type ServerEndpoint, type ServerEvent, splitStreamAddress } from '@headwater/rtmp';
import type { Connection } from '../sessions.ts';
import type { Input } from '../sockets/input.ts';
import { SocketOutput } from '../sockets/output.ts';
import { rtmpFormat, supportOf } from './format.ts';
import { statusFor } from './status.ts';
import type { Watchdog } from './watchdog.ts';

/** Takes a publisher's messages. */
export interface MediaSink {
  /** `body` stays unchanged until `endOfInput`. */
  write(kind: FrameKind, timestampMs: number, body: Buffer): void;
  endOfInput(): void;
}

/** The server's end of an RTMP connection, for code that speaks on it directly. */
export interface Wire {
  readonly connection: Connection;
  readonly socket: Duplex;
  readonly rtmp: ServerEndpoint;
}

/** Takes over the connections that are links from other nodes. They have been through admission like any other. */
export interface LinkHandler {
  isLink(connection: Connection): boolean;
  /** Whether the request has a ticket, which proves that it comes from a node. Throws a `Refusal` for a forged one. */
  checkTicket(session: Publisher | Viewer): boolean;
  /** A link's `connect` has been accepted. */
  connected(wire: Wire): void;
  /** A link has sent a command of its own. */
  called(connection: Connection, name: string, args: readonly AmfValue[]): void;
  /** Each must accept the request on `wire.rtmp`. */
  acceptPush(publisher: Publisher, wire: Wire, streamId: number): MediaSink;
  acceptPull(viewer: Viewer, wire: Wire, streamId: number): void;
}

interface Parts extends Wire {
  readonly host: SessionHost;
  readonly links: LinkHandler | undefined;
  readonly input: Input;
  readonly watchdog: Watchdog;
}

/** The publishers and viewers of one RTMP connection. The connection ends with the last one that the server ends. */
export class ConnectionSessions {
  readonly #parts: Parts;
  /** Both by message stream id. */
  readonly #sessions = new Map<number, Publisher | Viewer>();
  readonly #sinks = new Map<number, MediaSink>();
  #hasLink = false;
  /** One for all its viewers, since the kernel counts their bytes together. */
  #output: SocketOutput | undefined;
  /** What a player chose before it played, for the one stream that it is about to play. */
  #early: { streamId: number; audio: boolean; video: boolean } | undefined;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get size(): number {
    return this.#sessions.size;
  }

  get hasLink(): boolean {
    return this.#hasLink;
  }

  get hasWaitingViewer(): boolean {
    return [...this.#sessions.values()].some((session) => session instanceof Viewer && !session.admitted);
  }

  async publish(streamId: number, name: string, args: readonly AmfValue[]): Promise<void> {
    const { host, links, rtmp, input, watchdog } = this.#parts;
    // The client is told of a refusal as the session closes.
    const publisher = await host
      .admitPublisher(this.#request(name, args), this.#adoptAs(streamId))
      .catch(() => undefined);
    if (!publisher || publisher.closed) return;
    watchdog.setInUse(true);
    publisher.setInput(input);
    publisher.onClose(() => input.release());
    this.#hasLink ||= publisher.link;
    if (links && publisher.link) {
      this.#sinks.set(streamId, links.acceptPush(publisher, this.#parts, streamId));
    } else {
      this.#sinks.set(streamId, publisher);
      rtmp.acceptPublish(streamId);
    }
  }

  async play(streamId: number, name: string, args: readonly AmfValue[]): Promise<void> {
    const { host, links, rtmp, socket, watchdog } = this.#parts;
    const viewer = await host.admitViewer(this.#request(name, args), this.#adoptAs(streamId)).catch(() => undefined);
    if (!viewer || viewer.closed) return;
    watchdog.setInUse(true);
    this.#hasLink ||= viewer.link;
    if (links && viewer.link) return links.acceptPull(viewer, this.#parts, streamId);
    if (this.#early?.streamId === streamId) {
      viewer.receive('audio', this.#early.audio);
      viewer.receive('video', this.#early.video);
      this.#early = undefined;
    }
    rtmp.acceptPlay(streamId);
    const format = rtmpFormat(streamId, rtmp.chunkSize);
    this.#output ??= new SocketOutput(socket);
    viewer.read(this.#output, { from: 'gop', whenBehind: 'shed', format });
  }

  /** Takes the events that concern a stream which is already open. */
  handle(event: Extract<ServerEvent, { kind: 'media' | 'pause' | 'receive' | 'closeStream' }>): void {
    const { streamId } = event;
    if (event.kind === 'media') {
      this.#sinks.get(streamId)?.write(event.frameKind, event.timestampMs, event.body);
      return;
    }
    const session = this.#sessions.get(streamId);
    if (event.kind === 'closeStream') {
      this.#forget(streamId);
      session?.close();
    } else if (event.kind === 'pause') {
      if (session instanceof Viewer) session.pause(event.paused);
    } else if (session instanceof Viewer) {
      session.receive(event.frameKind, event.enabled);
    } else {
      if (this.#early?.streamId !== streamId) this.#early = { streamId, audio: true, video: true };
      this.#early[event.frameKind] = event.enabled;
    }
  }

  endOfInput(): void {
    for (const sink of this.#sinks.values()) sink.endOfInput();
  }

  /** `isLost` says that the connection broke, so that its publishers have said no goodbye. */
  close(error: Error | undefined, isLost: boolean): void {
    for (const session of [...this.#sessions.values()]) {
      if (isLost && session instanceof Publisher) session.drop(error);
      else session.close(error);
    }
  }

  #request(name: string, args: readonly AmfValue[]): SessionRequest {
    const { connection, rtmp } = this.#parts;
    const { address, protocol, app, properties } = connection;
    const requestReconnect = (url?: string) => {
      if (rtmp.supportsReconnect) rtmp.requestReconnect(url);
      return rtmp.supportsReconnect;
    };
    const client = { address, protocol, properties, supports: supportOf(properties), connection, requestReconnect };
    return { ...client, ...splitStreamAddress(app, name), command: { name, args } };
  }

  #adoptAs(streamId: number): AdmitOptions<Publisher | Viewer> {
    return {
      created: (session) => {
        this.#sessions.set(streamId, session);
        session.onClose((error) => {
          // A client that closed the stream itself needs no telling, and may use the connection again.
          if (this.#sessions.get(streamId) !== session) return;
          this.#forget(streamId);
          this.#tellEnd(streamId, session, error);
          if (this.#sessions.size === 0) this.#parts.connection.close();
        });
      },
    };
  }

  #tellEnd(streamId: number, session: Publisher | Viewer, error: Error | undefined): void {
    const { connection, rtmp } = this.#parts;
    if (!error && connection.closed) return;
    if (!error && session instanceof Viewer) {
      rtmp.endPlay(streamId);
    } else if (error || this.#sessions.size > 0) {
      // A bare close makes an encoder connect again; but one whose connection lives on has to be told.
      const cause = error ?? new Refusal('the server ended the stream', { reason: 'unavailable' });
      const { code, description } = statusFor(session.role, cause);
      rtmp.refuse(streamId, code, description);
    }
  }

  #forget(streamId: number): void {
    this.#sessions.delete(streamId);
    this.#sinks.delete(streamId);
    this.#parts.watchdog.setInUse([...this.#sessions.values()].some((session) => session.admitted));
  }
}
