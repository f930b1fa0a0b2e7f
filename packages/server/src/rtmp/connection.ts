import type { Duplex } from 'node:stream';
import { type AmfObject, type AmfValue, type ServerEvent, ServerSession, splitStreamAddress } from '@headwater/rtmp';
import { BatchWriter } from '../link/batch-codec.ts';
import { keepAlive, LINK_PROPERTY } from '../link/keepalive.ts';
import { toError } from '../refusal.ts';
import type { Hook } from '../sessions/hooks.ts';
import type { Hub } from '../sessions/hub.ts';
import { Publisher } from '../sessions/publisher.ts';
import type { Peer, SessionRequest } from '../sessions/session.ts';
import { Viewer } from '../sessions/viewer.ts';
import { hangUp, isPeerGone } from '../sockets/hang-up.ts';
import { Input } from '../sockets/input.ts';
import { SocketOutput } from '../sockets/output.ts';
import { rtmpFormat } from './format.ts';
import { statusFor } from './status.ts';
import { Watchdog } from './watchdog.ts';

export interface ConnectRequest extends Peer {
  readonly app: string;
  /** The command object: `tcUrl`, `flashVer` and so on. */
  readonly properties: AmfObject;
  readonly args: readonly AmfValue[];
}

export interface ConnectionOptions {
  readonly hub: Hub;
  readonly chunkSize: number | undefined;
  readonly onConnect: Hook<ConnectRequest, never> | undefined;
  /** The transport has already done the handshake. */
  readonly skipHandshake: boolean;
  /** Called for an error that no publisher or viewer was there to report. */
  onError(error: Error): void;
}

/** While a request waits for its hook, the socket is paused once this much has arrived behind it. */
const HOLD_BYTES = 256 * 1024;

/** The server's side of one RTMP connection: ties a socket to the protocol, and its requests to the hub. */
export class RtmpConnection {
  readonly #socket: Duplex;
  readonly #peer: Peer;
  readonly #options: ConnectionOptions;
  readonly #rtmp: ServerSession;
  readonly #input: Input;
  readonly #watchdog: Watchdog;
  /** By message stream id. */
  readonly #sessions = new Map<number, Publisher | Viewer>();
  #properties: AmfObject = {};
  #closed = false;

  constructor(socket: Duplex, peer: Peer, options: ConnectionOptions) {
    this.#socket = socket;
    this.#peer = peer;
    this.#options = options;
    const { hub, chunkSize, skipHandshake } = options;
    this.#watchdog = new Watchdog(socket, hub.limits);
    this.#rtmp = new ServerSession({
      send: (bytes) => this.#reply(bytes),
      limits: hub.limits,
      chunkSize,
      skipHandshake,
    });
    this.#input = new Input(socket, {
      bytes: (bytes) => this.#closed || this.#dispatch(this.#rtmp.receive(bytes, true)),
      // An acknowledgement that reaches a fast sender after its last write resets the connection and loses the tail.
      caughtUp: () => this.#closed || this.#rtmp.acknowledge(),
    });
    socket.on('error', (error) => this.close(isPeerGone(error) ? undefined : error));
    socket.on('end', () => this.close());
    socket.on('close', () => this.close());
  }

  checkTime(nowMs: number): void {
    const error = this.#watchdog.checkTime(nowMs);
    if (error) this.close(error);
  }

  close(error?: Error): void {
    if (this.#closed) return;
    this.#closed = true;
    if (error && this.#sessions.size === 0) this.#options.onError(error);
    for (const session of [...this.#sessions.values()]) session.close(error);
    this.#input.release();
    hangUp(this.#socket);
  }

  #reply(bytes: Buffer): void {
    if (!this.#socket.writable) return;
    const error = this.#watchdog.checkReply(bytes.length);
    if (error) this.close(error);
    else this.#socket.write(bytes);
  }

  #dispatch(events: readonly ServerEvent[]): void {
    try {
      for (const event of events) if (!this.#closed) this.#handle(event);
      for (const session of this.#sessions.values()) if (session instanceof Publisher) session.endOfInput();
      const error = this.#watchdog.checkCommands(this.#rtmp.commandsReceived);
      if (error) this.close(error);
      else if (this.#rtmp.heldBytes > HOLD_BYTES && !this.#closed) this.#socket.pause();
    } catch (error) {
      this.close(toError(error));
    }
  }

  #handle(event: ServerEvent): void {
    const session = 'streamId' in event ? this.#sessions.get(event.streamId) : undefined;
    switch (event.kind) {
      case 'media':
        if (session instanceof Publisher) session.write(event.frameKind, event.timestampMs, event.body);
        break;
      case 'connect':
        this.#answer(this.#connect(event.properties, event.args));
        break;
      case 'publish':
        this.#answer(this.#publish(event.streamId, event.name));
        break;
      case 'play':
        this.#answer(this.#play(event.streamId, event.name));
        break;
      case 'pause':
        if (session instanceof Viewer) session.pause(event.paused);
        break;
      case 'receive':
        if (session instanceof Viewer) session.receive(event.frameKind, event.enabled);
        break;
      case 'closeStream':
        this.#forget(event.streamId);
        session?.close();
        break;
      case 'error':
        this.close(event.error);
        break;
    }
  }

  /** The protocol holds all input behind a request until it has been answered. */
  #answer(answering: Promise<void>): void {
    answering.then(
      () => {
        if (this.#closed) return;
        this.#socket.resume();
        this.#dispatch(this.#rtmp.resume());
      },
      (error) => this.close(toError(error)),
    );
  }

  async #connect(properties: AmfObject, args: readonly AmfValue[]): Promise<void> {
    this.#properties = properties;
    try {
      await this.#options.onConnect?.({ ...this.#peer, app: this.#app(), properties, args });
    } catch (error) {
      const { code, description } = statusFor('connect', toError(error));
      this.#rtmp.refuseConnect(code, description);
      throw error;
    }
    this.#rtmp.acceptConnect();
    // From here on, since a link's request may wait on its hook for longer than a link may be silent.
    if (properties[LINK_PROPERTY] === true && !this.#closed) this.#socket.once('close', keepAlive(this.#rtmp, this));
  }

  async #publish(streamId: number, name: string): Promise<void> {
    const { hub } = this.#options;
    const publisher = this.#adopt(streamId, hub.createPublisher(this.#request(name)));
    if (!(await hub.admitPublisher(publisher)) || publisher.closed) return;
    this.#rtmp.acceptPublish(streamId, publisher.link ? { epoch: publisher.epoch } : {});
    this.#watchdog.setInUse(true);
    publisher.start(() => this.#input.gather());
    publisher.onClose(() => this.#input.release());
  }

  async #play(streamId: number, name: string): Promise<void> {
    const { hub } = this.#options;
    const viewer = this.#adopt(streamId, hub.createViewer(this.#request(name)));
    const decision = await hub.admitViewer(viewer);
    if (!decision || viewer.closed) return;
    const { chunkSize } = this.#rtmp;
    const output = new SocketOutput(this.#socket);
    this.#rtmp.acceptPlay(streamId);
    this.#watchdog.setInUse(true);
    if (decision.link) viewer.startLink(new BatchWriter(output, streamId, chunkSize), decision.link);
    else viewer.start(output, rtmpFormat(streamId, chunkSize));
  }

  #app(): string {
    const { app } = this.#properties;
    return typeof app === 'string' ? app : '';
  }

  #request(name: string): SessionRequest {
    const requestReconnect = (url?: string) => {
      if (this.#rtmp.supportsReconnect) this.#rtmp.requestReconnect(url);
      return this.#rtmp.supportsReconnect;
    };
    return { ...this.#peer, ...splitStreamAddress(this.#app(), name), properties: this.#properties, requestReconnect };
  }

  #adopt<S extends Publisher | Viewer>(streamId: number, session: S): S {
    this.#sessions.set(streamId, session);
    session.onClose((error) => {
      // A client that closed the stream itself needs no telling, and may use the connection again.
      if (this.#sessions.get(streamId) !== session) return;
      this.#tellEnd(streamId, session, error);
      this.#forget(streamId);
      if (this.#sessions.size === 0) this.close();
    });
    return session;
  }

  #tellEnd(streamId: number, session: Publisher | Viewer, error: Error | undefined): void {
    if (error) {
      const { code, description } = statusFor(session.role, error);
      this.#rtmp.refuse(streamId, code, description);
    } else if (session instanceof Viewer && !this.#closed) {
      this.#rtmp.endPlay(streamId);
    }
  }

  #forget(streamId: number): void {
    this.#sessions.delete(streamId);
    this.#watchdog.setInUse([...this.#sessions.values()].some((session) => session.admitted));
  }
}
