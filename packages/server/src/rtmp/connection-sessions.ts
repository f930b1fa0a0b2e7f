import type { Duplex } from 'node:stream';
import { type ServerEvent, type ServerSession, splitStreamAddress } from '@headwater/rtmp';
import { BatchWriter } from '../link/batch-codec.ts';
import { Refusal } from '../refusal.ts';
import type { Hub } from '../sessions/hub.ts';
import { Publisher } from '../sessions/publisher.ts';
import type { Connection, SessionRequest } from '../sessions/session.ts';
import { Viewer } from '../sessions/viewer.ts';
import type { Input } from '../sockets/input.ts';
import { SocketOutput } from '../sockets/output.ts';
import { rtmpFormat } from './format.ts';
import { statusFor } from './status.ts';
import type { Watchdog } from './watchdog.ts';

interface Parts {
  readonly hub: Hub;
  readonly connection: Connection;
  readonly socket: Duplex;
  readonly rtmp: ServerSession;
  readonly input: Input;
  readonly watchdog: Watchdog;
}

/** The publishers and viewers of one RTMP connection. The connection ends with the last one that the server ends. */
export class ConnectionSessions {
  readonly #parts: Parts;
  /** By message stream id. */
  readonly #sessions = new Map<number, Publisher | Viewer>();
  /** What a player chose before it played, for the one stream that it is about to play. */
  #early: { streamId: number; audio: boolean; video: boolean } | undefined;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get size(): number {
    return this.#sessions.size;
  }

  get hasWaitingViewer(): boolean {
    return [...this.#sessions.values()].some((session) => session instanceof Viewer && !session.admitted);
  }

  async publish(streamId: number, name: string): Promise<void> {
    const { hub, rtmp, input, watchdog } = this.#parts;
    const publisher = this.#adopt(streamId, hub.createPublisher(this.#request(name)));
    if (!(await hub.admitPublisher(publisher)) || publisher.closed) return;
    rtmp.acceptPublish(streamId, publisher.link ? { epoch: publisher.epoch } : {});
    watchdog.setInUse(true);
    publisher.start(input);
    publisher.onClose(() => input.release());
  }

  async play(streamId: number, name: string): Promise<void> {
    const { hub, rtmp, socket, watchdog } = this.#parts;
    const viewer = this.#adopt(streamId, hub.createViewer(this.#request(name)));
    const decision = await hub.admitViewer(viewer);
    if (!decision || viewer.closed) return;
    if (this.#early?.streamId === streamId) {
      viewer.receive('audio', this.#early.audio);
      viewer.receive('video', this.#early.video);
      this.#early = undefined;
    }
    const output = new SocketOutput(socket);
    rtmp.acceptPlay(streamId);
    watchdog.setInUse(true);
    if (decision.link) viewer.startLink(new BatchWriter(output, streamId, rtmp.chunkSize), decision.link);
    else viewer.start(output, rtmpFormat(streamId, rtmp.chunkSize));
  }

  /** Takes the events that concern a stream which is already open. */
  handle(event: Extract<ServerEvent, { kind: 'media' | 'pause' | 'receive' | 'closeStream' }>): void {
    const { streamId } = event;
    const session = this.#sessions.get(streamId);
    if (event.kind === 'media') {
      if (session instanceof Publisher) session.write(event.frameKind, event.timestampMs, event.body);
    } else if (event.kind === 'closeStream') {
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
    for (const session of this.#sessions.values()) if (session instanceof Publisher) session.endOfInput();
  }

  close(error: Error | undefined): void {
    for (const session of [...this.#sessions.values()]) session.close(error);
  }

  #request(name: string): SessionRequest {
    const { connection, rtmp } = this.#parts;
    const { address, protocol, app, properties } = connection;
    const requestReconnect = (url?: string) => {
      if (rtmp.supportsReconnect) rtmp.requestReconnect(url);
      return rtmp.supportsReconnect;
    };
    return { address, protocol, ...splitStreamAddress(app, name), properties, connection, requestReconnect };
  }

  #adopt<S extends Publisher | Viewer>(streamId: number, session: S): S {
    this.#sessions.set(streamId, session);
    session.onClose((error) => {
      // A client that closed the stream itself needs no telling, and may use the connection again.
      if (this.#sessions.get(streamId) !== session) return;
      this.#forget(streamId);
      this.#tellEnd(streamId, session, error);
      if (this.#sessions.size === 0) this.#parts.connection.close();
    });
    return session;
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
    this.#parts.watchdog.setInUse([...this.#sessions.values()].some((session) => session.admitted));
  }
}
