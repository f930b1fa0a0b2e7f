import type { Duplex } from 'node:stream';
import type { Peer, SessionHost } from '@headwater/hub';
import { type Hook, runHook, toError, within } from '@headwater/hub';
import type { AmfObject, AmfValue } from '@headwater/media';
import { ServerEndpoint, type ServerEvent, splitStreamAddress } from '@headwater/rtmp';
import type { Limits } from '../limits.ts';
import type { Connection } from '../sessions.ts';
import { hangUp, isPeerGone } from '../sockets/hang-up.ts';
import { Input, type InputListener } from '../sockets/input.ts';
import { Calls, type Commands } from './calls.ts';
import { ConnectionSessions, type LinkHandler } from './connection-sessions.ts';
import { statusFor } from './status.ts';
import { Watchdog } from './watchdog.ts';

/** An encoder's word that it is about to publish. Not all give it, so it cannot replace `onPublish`. */
export interface Announcement {
  readonly connection: Connection;
  readonly path: string;
  readonly query: URLSearchParams;
}

/** Each admits by returning. One that throws, rejects or outlasts `limits.setupMs` ends that connection alone. */
export interface ConnectionHooks {
  /** Runs before a byte is read. */
  readonly onConnection?: Hook<Peer, never>;
  /** Runs on RTMP's `connect`. A `Refusal` gives the client its code and description. */
  readonly onConnect?: Hook<Connection, never>;
  /** Runs on `FCPublish`. The publish that follows waits for it. */
  readonly onFcPublish?: Hook<Announcement, never>;
  /** Handlers for clients' custom commands. Without this, they go unanswered. */
  readonly commands?: Commands<Connection>;
}

/** What a connection needs from its server. */
export interface ConnectionHost {
  readonly sessions: SessionHost;
  readonly limits: Limits;
  readonly links?: LinkHandler;
  readonly chunkSize: number | undefined;
  readonly hooks: ConnectionHooks;
  /** `connect` was accepted. */
  connected?(connection: Connection): void;
  /** A connection of which `connected` was told has ended. */
  disconnected?(connection: Connection, error: Error | undefined): void;
}

/** While a request waits for its hook, the socket is paused once this much has arrived behind it. */
const HOLD_BYTES = 256 * 1024;

/** The server's side of one RTMP connection: ties a socket to the protocol, and its requests to the hub. */
export class RtmpConnection implements Connection, InputListener {
  readonly address: string;
  readonly protocol: string;
  readonly state: Record<string, unknown> = {};
  properties: AmfObject = {};
  args: readonly AmfValue[] = [];
  readonly #socket: Duplex;
  readonly #host: ConnectionHost;
  readonly #rtmp: ServerEndpoint;
  readonly #input: Input;
  readonly #watchdog: Watchdog;
  readonly #sessions: ConnectionSessions;
  #lazyCalls: Calls | undefined;
  /** Settles when every `onFcPublish` so far has. */
  #announced: Promise<unknown> | undefined;
  #phase: 'opening' | 'asking' | 'connected' = 'opening';
  #closed = false;
  #isLost = false;

  constructor(socket: Duplex, peer: Peer, host: ConnectionHost, skipHandshake: boolean) {
    this.address = peer.address;
    this.protocol = peer.protocol;
    this.#socket = socket;
    this.#host = host;
    const { sessions, links, limits, chunkSize, hooks } = host;
    const watchdog = new Watchdog(socket, limits);
    const rtmp = new ServerEndpoint({
      send: (bytes) => this.#reply(bytes),
      limits,
      chunkSize,
      skipHandshake,
      commandsPerRead: limits.commandsPerSecond,
    });
    const input = new Input(socket, this);
    this.#watchdog = watchdog;
    this.#rtmp = rtmp;
    this.#input = input;
    this.#sessions = new ConnectionSessions({ host: sessions, links, connection: this, socket, rtmp, input, watchdog });
    // `close` ends our side. Until then the socket counts against the limits, even if the client has ended its own.
    socket.allowHalfOpen = true;
    socket.on('error', (error) => this.lose(isPeerGone(error) ? undefined : error));
    socket.on('end', () => this.#closeIfInputIsOver());
    socket.on('close', () => this.lose());
    if (hooks.onConnection) {
      socket.pause();
      this.#answer(runHook(hooks.onConnection, peer));
    } else {
      // Whoever accepted the socket may have paused it, and put bytes back.
      socket.resume();
    }
  }

  get app(): string {
    const { app } = this.properties;
    return typeof app === 'string' ? app : '';
  }

  get bytesReceived(): number {
    return this.#rtmp.bytesReceived;
  }

  get closed(): boolean {
    return this.#closed;
  }

  async call(name: string, ...args: AmfValue[]): Promise<AmfValue> {
    return this.#callsOnceConnected().call(name, ...args);
  }

  notify(name: string, ...args: AmfValue[]): void {
    if (!this.#closed) this.#callsOnceConnected().notify(name, ...args);
  }

  async ping(): Promise<number> {
    return this.#callsOnceConnected().ping();
  }

  receive(bytes: Buffer): void {
    if (!this.#closed) this.#dispatch(this.#rtmp.receive(bytes, true));
  }

  /** An acknowledgement that reaches a fast sender after its last write resets the connection and loses the tail. */
  caughtUp(): void {
    if (!this.#closed) this.#rtmp.acknowledge();
  }

  checkTime(nowMs: number): void {
    const error = this.#watchdog.checkTime(nowMs);
    if (error) this.close(error);
  }

  /** Closes a connection that has broken off, or that must end although its client is not done. */
  lose(error?: Error): void {
    this.#isLost = true;
    this.close(error);
  }

  close(error?: Error): void {
    if (this.#closed) return;
    this.#closed = true;
    const isUnreported = error && this.#sessions.size === 0;
    if (error && this.#phase === 'asking') {
      const { code, description } = statusFor('connect', error);
      this.#rtmp.refuseConnect(code, description);
    }
    this.#sessions.close(error, this.#isLost);
    this.#lazyCalls?.close(error ?? new Error('the connection was closed'));
    this.#input.release();
    hangUp(this.#socket);
    if (isUnreported) this.#host.sessions.reportError(error, { address: this.address, protocol: this.protocol });
    if (this.#phase === 'connected') this.#host.disconnected?.(this, error);
  }

  get #isLink(): boolean {
    return this.#host.links?.isLink(this) === true;
  }

  /** Made on first use, since most connections never need it. */
  get #calls(): Calls {
    this.#lazyCalls ??= new Calls(this.#rtmp, this.#host.limits.setupMs);
    return this.#lazyCalls;
  }

  #callsOnceConnected(): Calls {
    if (this.#closed) throw new Error('the connection was closed');
    if (this.#phase !== 'connected') throw new Error("a client cannot be called before the server's connect event");
    return this.#calls;
  }

  #reply(bytes: Buffer): void {
    if (!this.#socket.writable) return;
    const error = this.#watchdog.checkReply(bytes.length);
    if (error) this.close(error);
    else this.#socket.write(bytes);
  }

  #dispatch(events: readonly ServerEvent[]): void {
    try {
      // Before the events, so that a flood of commands in one read does not get to run its handlers.
      // A link acknowledges what it gets by commands, as fast as that comes.
      const error = this.#sessions.hasLink ? undefined : this.#watchdog.checkCommands(this.#rtmp.commandsReceived);
      if (error) throw error;
      for (const event of events) if (!this.#closed) this.#handle(event);
      this.#sessions.endOfInput();
      if (this.#rtmp.heldBytes > HOLD_BYTES && !this.#closed) this.#socket.pause();
    } catch (error) {
      this.close(toError(error));
    }
  }

  #handle(event: ServerEvent): void {
    const { commands, onFcPublish } = this.#host.hooks;
    switch (event.kind) {
      case 'connect':
        this.#answer(this.#connect(event.properties, event.args));
        break;
      case 'fcPublish':
        if (onFcPublish) this.#announced = this.#announce(onFcPublish, event.name);
        break;
      case 'publish':
        this.#answer(this.#publish(event.streamId, event.name, event.args));
        break;
      case 'play':
        this.#answer(this.#sessions.play(event.streamId, event.name, event.args));
        break;
      case 'call':
        if (this.#sessions.hasLink) this.#host.links?.called(this, event.name, event.args.slice(1));
        else if (commands) void this.#calls.serve(event, commands, this);
        break;
      case 'result':
      case 'pong':
        this.#lazyCalls?.settle(event);
        break;
      case 'error':
        this.close(event.error);
        break;
      default:
        this.#sessions.handle(event);
    }
  }

  /** The protocol holds all input behind a request until it has been answered. */
  #answer(answering: Promise<void>): void {
    answering.then(
      () => {
        if (this.#closed) return;
        this.#socket.resume();
        this.#dispatch(this.#rtmp.resume());
        this.#closeIfInputIsOver();
      },
      (error) => this.close(toError(error)),
    );
  }

  /**
   * A short publish can arrive whole, with the end of the input, while a hook is still deciding, and is then kept for
   * the answer. Viewers have no frames to lose, and links send none before they are accepted.
   */
  #closeIfInputIsOver(): void {
    if (!this.#socket.readableEnded) return;
    const mayHoldFrames = this.#rtmp.heldBytes > 0 && !this.#isLink && !this.#sessions.hasWaitingViewer;
    if (!mayHoldFrames) this.lose();
  }

  async #connect(properties: AmfObject, args: readonly AmfValue[]): Promise<void> {
    this.properties = properties;
    this.args = args;
    this.#phase = 'asking';
    await runHook(this.#host.hooks.onConnect, this);
    if (this.#closed) return;
    this.#phase = 'connected';
    this.#rtmp.acceptConnect();
    if (this.#isLink && !this.#closed)
      this.#host.links?.connected({ connection: this, socket: this.#socket, rtmp: this.#rtmp });
    this.#host.connected?.(this);
  }

  async #announce(hook: Hook<Announcement, never>, name: string): Promise<void> {
    try {
      await this.#announced;
      if (this.#closed) return;
      const decision = runHook(hook, { connection: this, ...splitStreamAddress(this.app, name) });
      await within(decision, this.#host.limits.setupMs, 'decision on FCPublish');
    } catch (error) {
      const { code, description } = statusFor('publisher', toError(error));
      this.#rtmp.sendStatus(0, { level: 'error', code, description });
      this.close(toError(error));
    }
  }

  async #publish(streamId: number, name: string, args: readonly AmfValue[]): Promise<void> {
    if (this.#announced) await this.#announced;
    if (!this.#closed) await this.#sessions.publish(streamId, name, args);
  }
}
