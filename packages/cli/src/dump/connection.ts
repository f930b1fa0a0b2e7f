import type { Duplex } from 'node:stream';
import { toError } from '@headwater/hub';
import { ClientEndpoint, type ClientEvent, swfVerification, UserControlType } from '@headwater/rtmp';
import { type Dialed, dial } from '@headwater/server';
import { Exit, Failure } from './failure.ts';
import type { Log } from './log.ts';
import type { PlayRequest } from './play-request.ts';

/**
 * An RTMP event, or the reason why none came. Once `aborted` or `closed` is returned, every later call returns it too.
 */
export type ConnectionEvent = ClientEvent | { readonly kind: 'silence' | 'aborted' | 'closed' };

/** librtmp keeps the protocol's initial chunk size. */
const CHUNK_SIZE = 128;
const LIMITS = { messageBytes: 0xffffff, unfinishedBytes: 64 * 1024 * 1024 };
const MAX_UNSENT_BYTES = 1024 * 1024;
const GOODBYE_MS = 300;

/** One connection, read only as fast as `next` is called: a slow output holds the server back. */
export class Connection {
  readonly rtmp: ClientEndpoint;
  readonly #socket: Duplex;
  readonly #request: PlayRequest;
  readonly #log: Log;
  readonly #signal: AbortSignal;
  readonly #s1: Buffer | undefined;
  #events: ClientEvent[];
  #taken = 0;
  #closed = false;
  #wake: (() => void) | undefined;
  readonly #onAbort = () => this.#wake?.();

  /** Resolves once the handshake is over. */
  static async open(request: PlayRequest, log: Log, signal: AbortSignal): Promise<Connection> {
    const { target, socks, timeoutMs } = request;
    const dialing = dial(target, { socks, signal: timeoutMs > 0 ? withTimeLimit(signal, timeoutMs) : signal });
    const dialed = await dialing.catch((error) => {
      throw new Failure(toError(error).message, Exit.noConnection);
    });
    const connection = new Connection(dialed, request, log, signal);
    const first = await connection.next();
    if (first.kind === 'ready') return connection;
    dialed.socket.destroy();
    await connection.close();
    throw new Failure(`the handshake with ${target.host}:${target.port} failed: ${explain(first)}`, Exit.noConnection);
  }

  private constructor({ socket, handshake, s1 }: Dialed, request: PlayRequest, log: Log, signal: AbortSignal) {
    this.#socket = socket;
    this.#request = request;
    this.#log = log;
    this.#signal = signal;
    this.#s1 = s1;
    this.rtmp = new ClientEndpoint({
      send: (bytes) => this.#send(bytes),
      handshake: handshake === 'plain' && request.swf ? 'digest' : handshake,
      chunkSize: CHUNK_SIZE,
      limits: LIMITS,
    });
    const onClose = () => {
      this.#closed = true;
      this.#wake?.();
    };
    socket
      .on('data', (bytes: Buffer) => this.#receive(bytes))
      .on('end', onClose)
      .on('close', onClose);
    socket.on('error', (error) => log.verbose(`the connection failed: ${error.message}`));
    signal.addEventListener('abort', this.#onAbort);
    this.#events = this.rtmp.start();
  }

  /** Whether `next` has an event without reading more. */
  get hasEvents(): boolean {
    return this.#taken < this.#events.length;
  }

  /** The next event, or `silence` if no byte arrives for `timeoutMs`. */
  async next(timeoutMs = this.#request.timeoutMs): Promise<ConnectionEvent> {
    while (!this.#signal.aborted) {
      const event = this.#events[this.#taken];
      if (event) {
        this.#taken++;
        this.#answer(event);
        return event;
      }
      if (this.#closed) return { kind: 'closed' };
      if (!(await this.#read(timeoutMs))) return { kind: 'silence' };
    }
    return { kind: 'aborted' };
  }

  /** Sends a command with the next transaction id, as librtmp does whether or not it wants a result. */
  call(name: string, args: Parameters<ClientEndpoint['call']>[1], streamId = 0): number {
    this.#log.verbose(`sending ${name}`);
    return this.rtmp.call(name, [null, ...args], { expectResult: true, streamId });
  }

  /** Closes the socket, waiting up to `GOODBYE_MS` for unsent bytes to be written. */
  async close(): Promise<void> {
    this.#signal.removeEventListener('abort', this.#onAbort);
    const socket = this.#socket;
    if (socket.destroyed) return;
    const timer = setTimeout(() => socket.destroy(), GOODBYE_MS);
    socket.removeAllListeners('data');
    await new Promise((resolve) => socket.once('close', resolve).end().resume());
    clearTimeout(timer);
  }

  #read(timeoutMs: number): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = timeoutMs > 0 ? setTimeout(resolve, timeoutMs, false) : undefined;
      this.#wake = () => {
        clearTimeout(timer);
        resolve(true);
      };
      this.#socket.resume();
    });
  }

  #receive(bytes: Buffer): void {
    this.#socket.pause();
    this.#log.hexDump(bytes);
    this.#events = this.#events.slice(this.#taken).concat(this.rtmp.receive(bytes));
    this.#taken = 0;
    this.rtmp.acknowledge();
    this.#wake?.();
  }

  #send(bytes: Buffer): void {
    if (this.#socket.writableLength > MAX_UNSENT_BYTES) {
      this.#socket.destroy(new Error(`the server has left over ${MAX_UNSENT_BYTES} bytes of replies unread`));
    }
    if (this.#socket.writable) this.#socket.write(bytes);
  }

  /** Replies to the requests that a server may send at any time: SWF verification, bandwidth checks and pings. */
  #answer(event: ClientEvent): void {
    if (event.kind === 'userControl' && event.type === UserControlType.swfVerifyRequest) this.#verify(event.data);
    if (event.kind === 'status') this.#log.verbose(`received ${event.info.code}`);
    if (event.kind !== 'call') return;
    this.#log.verbose(`received ${event.name}`);
    if (event.name === 'onBWDone') this.call('_checkbw', []);
    else if (event.name === '_onbwcheck') this.rtmp.answer(event.transactionId, true, [null, 0]);
    else if (event.name === 'ping') this.call('pong', []);
  }

  #verify(question: Buffer): void {
    const { swf } = this.#request;
    const s1 = this.#s1 ?? this.rtmp.s1;
    if ((question[0] ?? 0) > 1) {
      this.#log.warn('the server asks for SWF verification of type 2, which is not supported');
    } else if (swf && s1) {
      this.rtmp.sendUserControl(UserControlType.swfVerifyResponse, swfVerification(swf, s1));
    } else {
      this.#log.warn('the server asks for SWF verification: give -W, or -w and -x');
    }
  }
}

/** The reason why `event` ends the connection, or undefined if it does not. */
export function explain(event: ConnectionEvent): string | undefined {
  if (event.kind === 'error') return event.error.message;
  if (event.kind === 'silence') return 'the server sent nothing within the time limit (--timeout)';
  if (event.kind === 'aborted') return 'interrupted';
  const closes = event.kind === 'call' && (event.name === 'close' || event.name === 'onFCUnsubscribe');
  return closes || event.kind === 'closed' ? 'the server closed the connection' : undefined;
}

/** Aborts with `signal`, or after `limitMs`. */
export function withTimeLimit(signal: AbortSignal, limitMs: number): AbortSignal {
  const limit = AbortSignal.timeout(limitMs);
  // `AbortSignal.any` holds its sources weakly, so the timeout could be garbage-collected and never fire. A listener
  // keeps it alive.
  limit.addEventListener('abort', () => {});
  return AbortSignal.any([signal, limit]);
}
