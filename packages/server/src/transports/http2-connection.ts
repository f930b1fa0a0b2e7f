import { maxHeaderSize } from 'node:http';
import { constants, type ServerHttp2Session, type ServerHttp2Stream, type ServerOptions } from 'node:http2';
import type { Socket } from 'node:net';
import { LimitError } from '@headwater/media';

/** The bounds on one connection that Node applies. */
export const HTTP2_LIMITS = {
  settings: { maxConcurrentStreams: 100, maxHeaderListSize: maxHeaderSize },
  maxHeaderListPairs: 128,
  maxSessionInvalidFrames: 100,
  maxSessionRejectedStreams: 100,
  // In megabytes; past it, new requests are refused. It counts responses that wait to be sent, such as whole segments.
  maxSessionMemory: 32,
} as const satisfies ServerOptions;

/** Resets, pings and settings cost a client nothing. One that leaves may reset all its streams at once. */
const CHEAP_FRAMES = { burst: 200, perSecond: 20 };
/** The time that a client gets to read GOAWAY. */
const LINGER_MS = 250;

export interface Http2Timeouts {
  /** For a connection's first request and its answer to our settings. A request's body gets three times this. */
  readonly setupMs: number;
  /** A connection with no request in progress is closed after this long. */
  readonly idleMs: number;
}

/** Applies the bounds on one HTTP/2 connection that Node does not: those on time, and on frames that ask for nothing. */
export class Http2Connection {
  readonly #session: ServerHttp2Session;
  readonly #socket: Socket;
  readonly #setupMs: number;
  readonly #onError: (error: Error) => void;
  readonly #idleTimer: NodeJS.Timeout;
  #lingerTimer: NodeJS.Timeout | undefined;
  #openStreams = 0;
  #hasHadRequest = false;
  #allowance = CHEAP_FRAMES.burst;
  #allowanceAtMs = performance.now();

  constructor(session: ServerHttp2Session, socket: Socket, timeouts: Http2Timeouts, onError: (error: Error) => void) {
    this.#session = session;
    this.#socket = socket;
    this.#setupMs = timeouts.setupMs;
    this.#onError = onError;
    this.#idleTimer = setTimeout(() => this.#openStreams === 0 && this.#hangUp(), timeouts.idleMs);
    const setupTimer = setTimeout(() => {
      if (!this.#hasHadRequest) this.#hangUp();
      else if (session.pendingSettingsAck) this.#hangUp(constants.NGHTTP2_SETTINGS_TIMEOUT);
    }, timeouts.setupMs);
    socket.once('close', () => {
      for (const timer of [setupTimer, this.#idleTimer, this.#lingerTimer]) clearTimeout(timer);
    });
    session.on('stream', (stream) => this.#watch(stream));
    session.on('ping', () => this.#countCheapFrame()).on('remoteSettings', () => this.#countCheapFrame());
  }

  /** Tells the client to make its next request on another connection. */
  goAway(): void {
    this.#session.close();
  }

  destroy(): void {
    this.#socket.destroy();
  }

  #watch(stream: ServerHttp2Stream): void {
    this.#hasHadRequest = true;
    this.#openStreams++;
    const bodyTimer = stream.endAfterHeaders ? undefined : setTimeout(resetIfUnfinished, 3 * this.#setupMs, stream);
    stream.once('close', () => {
      clearTimeout(bodyTimer);
      if (--this.#openStreams === 0) this.#idleTimer.refresh();
      // Whichever side reset it, since a client can provoke our resets as cheaply as it sends its own.
      if (stream.aborted || stream.rstCode) this.#countCheapFrame();
    });
  }

  #countCheapFrame(): void {
    const { burst, perSecond } = CHEAP_FRAMES;
    const nowMs = performance.now();
    this.#allowance = Math.min(this.#allowance + ((nowMs - this.#allowanceAtMs) * perSecond) / 1000, burst) - 1;
    this.#allowanceAtMs = nowMs;
    if (this.#allowance >= 0 || this.#lingerTimer || this.#socket.destroyed) return;
    this.#onError(
      new LimitError(`HTTP/2 resets, pings and settings are over the limit of ${burst}, and ${perSecond} a second`),
    );
    this.#hangUp(constants.NGHTTP2_ENHANCE_YOUR_CALM);
  }

  #hangUp(code = constants.NGHTTP2_NO_ERROR): void {
    if (this.#lingerTimer || this.#socket.destroyed) return;
    if (!this.#session.destroyed) this.#session.goaway(code);
    // The session's own `close` would wait for ever on a client that neither reads nor closes.
    this.#lingerTimer = setTimeout(() => this.destroy(), LINGER_MS);
  }
}

function resetIfUnfinished(stream: ServerHttp2Stream): void {
  if (!stream.state.remoteClose) stream.destroy(new LimitError("the request's body took too long (limits.setupMs)"));
}
