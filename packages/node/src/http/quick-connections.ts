import type { Socket } from 'node:net';
import { DirectWriter, hangUp, readWithoutEvents, StallWatch } from '@headwater/server';
import { clientOf, type Exchange, type PortServices } from './exchange.ts';
import { lengthOf, type PreparedAnswer, sliceOf, writeInPieces } from './prepared-answer.ts';
import { fieldsAfter, MAX_HEAD_BYTES, parseFields, urlIn } from './request-head.ts';

const SWEEP_MS = 1000;
const NOBODY = clientOf({}, '');
const TIMED_OUT = 'HTTP/1.1 408 Request Timeout\r\nconnection: close\r\n\r\n';
const readBuffer = Buffer.allocUnsafeSlow(64 * 1024);

/** Gives Node a connection for good, with the bytes that have been read and not answered. */
type HandOver = (socket: Socket, unread: Buffer) => void;

/** A port's quick connections, and the one timer that serves them all. */
export class QuickConnections {
  readonly port: PortServices;
  readonly handOver: HandOver;
  readonly #all = new Set<QuickConnection>();
  /** By CORS headers, those with this second's date before them. Answers tell by the string whether their head is current. */
  readonly #headerLines = new Map<string, string>();
  #sweeper: NodeJS.Timeout | undefined;

  constructor(port: PortServices, handOver: HandOver) {
    this.port = port;
    this.handOver = handOver;
  }

  accept(socket: Socket): void {
    this.#all.add(new QuickConnection(socket, this));
    this.#sweeper ??= setInterval(() => this.#sweep(), SWEEP_MS).unref();
  }

  forget(connection: QuickConnection): void {
    this.#all.delete(connection);
  }

  withDate(corsLines: string): string {
    const known = this.#headerLines.get(corsLines);
    if (known) return known;
    const lines = `date: ${new Date().toUTCString()}\r\n${corsLines}`;
    this.#headerLines.set(corsLines, lines);
    return lines;
  }

  close(): void {
    for (const connection of this.#all) connection.close();
  }

  #sweep(): void {
    this.#headerLines.clear();
    const nowMs = performance.now();
    for (const connection of this.#all) connection.sweep(nowMs);
    if (this.#all.size > 0) return;
    clearInterval(this.#sweeper);
    this.#sweeper = undefined;
  }
}

/**
 * An HTTP/1.1 connection for as long as it brings only usual requests for prepared answers, as an HLS player's does.
 * `node:http` makes two streams for each request, which costs more than sending a part. This is its own one exchange.
 */
class QuickConnection extends DirectWriter implements Exchange {
  readonly method = 'GET';
  url = '';
  client = NOBODY;
  isAbandoned = false;
  onAbandoned: (() => void) | undefined;
  #state: 'new' | 'idle' | 'answering' | 'sending' = 'new';
  /** The headers that `client` was made from. */
  #fields: string | undefined;
  #corsLines = '';
  #isLast = false;
  #idleMs = 0;
  /** What came before its turn. The socket is paused meanwhile. */
  #early: Buffer | undefined;
  #stall: StallWatch | undefined;
  #restoreEvents: (() => void) | undefined;
  readonly #group: QuickConnections;
  readonly #port: PortServices;
  readonly #socket: Socket;

  constructor(socket: Socket, group: QuickConnections) {
    super(socket);
    this.#socket = socket;
    this.#group = group;
    this.#port = group.port;
    socket.on('data', this.#onData).on('end', this.#onEnd).on('error', this.#onEnd).on('close', this.#onClose);
  }

  closeAfterwards(): void {
    this.#isLast = true;
  }

  send(answer: PreparedAnswer): number {
    this.onAbandoned = undefined;
    if (this.isAbandoned) return 0;
    const lines = this.#group.withDate(this.#corsLines);
    const wire = answer.wire(this.#isLast ? `${lines}connection: close\r\n` : lines);
    const written = this.writeAllDirectly(wire);
    if (written === (typeof wire === 'string' ? wire.length : lengthOf(wire))) this.#finish();
    else this.#queue(typeof wire === 'string' ? wire.slice(written) : sliceOf(wire, written));
    return answer.bodyBytes;
  }

  fail(error: unknown): void {
    this.send(this.#port.answerTo(error));
  }

  /** Ends a connection that has been silent, or has taken nothing, for too long. */
  sweep(nowMs: number): void {
    const { setupMs, idleMs, stallMs } = this.#port.limits;
    if (this.#state === 'sending') {
      // A client that does not read would keep segments in memory long after the window has let them go.
      this.#stall ??= new StallWatch(this.#socket, stallMs);
      if (this.#stall.check(nowMs)) this.close();
    } else if (this.#state !== 'answering') {
      // The time up to the first sweep is not counted, since only a part of it has passed for this connection.
      const isOverdue = this.#idleMs >= (this.#state === 'new' ? setupMs : idleMs);
      this.#idleMs += SWEEP_MS;
      if (isOverdue && this.#state === 'new') this.#socket.write(TIMED_OUT);
      if (isOverdue) this.close();
    }
  }

  close(): void {
    this.#socket.destroy();
  }

  readonly #onData = (bytes: Buffer): void => {
    this.#receive(bytes, bytes.length);
  };

  /** As with Node, a client that has stopped sending is taken to have left. What is on its way to it still goes. */
  readonly #onEnd = (): void => {
    this.#abandon();
    if (this.#state === 'sending') this.#isLast = true;
    else this.#socket.destroySoon();
  };

  readonly #onClose = (): void => {
    this.#group.forget(this);
    this.#abandon();
  };

  #abandon(): void {
    if (this.isAbandoned) return;
    this.isAbandoned = true;
    this.onAbandoned?.();
  }

  /** `bytes` is only valid during the call. */
  #receive(bytes: Buffer, length: number): void {
    if (this.isAbandoned) return;
    if (this.#state === 'answering' || this.#state === 'sending') {
      const copy = Buffer.from(bytes.subarray(0, length));
      this.#early = this.#early ? Buffer.concat([this.#early, copy]) : copy;
      this.#socket.pause();
      return;
    }
    const isFirst = this.#state === 'new';
    this.#state = 'answering';
    const isTaken = length <= MAX_HEAD_BYTES && this.#parse(bytes.toString('latin1', 0, length));
    if (!isTaken || !this.#port.dispatch(this)) this.#handOver(Buffer.from(bytes.subarray(0, length)));
    else if (isFirst)
      this.#restoreEvents = readWithoutEvents(this.#socket, readBuffer, (count) => this.#receive(readBuffer, count));
  }

  #parse(head: string): boolean {
    const url = urlIn(head);
    if (url === undefined) return false;
    this.url = url;
    const fields = fieldsAfter(url, head);
    if (fields === this.#fields) return true;
    const headers = parseFields(fields);
    if (!headers) return false;
    this.client = this.#port.clientOf(headers, this.#socket);
    const cors = this.#port.corsHeadersFor(headers.origin);
    this.#corsLines = cors.map(([name, value]) => `${name}: ${value}\r\n`).join('');
    this.#fields = fields;
    return true;
  }

  #queue(rest: readonly Buffer[] | string): void {
    this.#state = 'sending';
    writeInPieces(this.#socket, rest, {
      onTaken: (isLast) => {
        this.#stall = undefined;
        if (isLast) this.#finish();
      },
    });
  }

  #finish(): void {
    this.#state = 'idle';
    this.#idleMs = 0;
    if (this.#isLast) {
      this.#abandon();
      hangUp(this.#socket);
    } else if (this.#early) {
      // Not at once: whoever sent this answer may be in the middle of sending many.
      this.#state = 'answering';
      queueMicrotask(() => this.#takeEarly());
    }
  }

  #takeEarly(): void {
    const early = this.#early as Buffer;
    this.#early = undefined;
    this.#state = 'idle';
    this.#socket.resume();
    this.#receive(early, early.length);
  }

  #handOver(unread: Buffer): void {
    this.#restoreEvents?.();
    this.#socket
      .off('data', this.#onData)
      .off('end', this.#onEnd)
      .off('error', this.#onEnd)
      .off('close', this.#onClose);
    this.#group.forget(this);
    this.#group.handOver(this.#socket, unread);
  }
}
