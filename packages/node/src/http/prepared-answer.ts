import { STATUS_CODES } from 'node:http';
import type { Writable } from 'node:stream';

type Headers = Readonly<Record<string, string>>;

/** Up to this size a body is copied behind its head, since one buffer is quicker to write than two. */
const MAX_COPIED_BYTES = 16 * 1024;
/** Node's TLS keeps a buffer for each connection that is as large as the largest write that it has been given. */
const PIECE_BYTES = 128 * 1024;
const RANGE = /^bytes=[ \t]*(\d{0,15})-(\d{0,15})$/i;

/** A status and headers, without the length, for any number of answers. */
export class Head {
  readonly status: number;
  readonly headers: Headers;
  /** As HTTP/1.1 has them. */
  readonly text: string;

  constructor(status: number, headers: Headers) {
    this.status = status;
    this.headers = headers;
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    this.text = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}`;
  }
}

/** A whole answer that is made once, and sent to everyone who asks for the same. */
export class PreparedAnswer {
  readonly head: Head;
  /** Text must be ASCII. It suits an answer that is for one client alone. */
  readonly body: readonly Buffer[] | string;
  readonly bodyBytes: number;
  #wire: readonly Buffer[] = [];
  #wireLines: string | undefined;
  #wholeRange: PreparedAnswer | undefined;

  constructor(head: Head, body: readonly Buffer[] | string) {
    this.head = head;
    this.body = body;
    this.bodyBytes = typeof body === 'string' ? body.length : lengthOf(body);
  }

  /** Head and body in HTTP/1.1. `lines` are the port's own headers, which stay the same for a second. */
  wire(lines: string): readonly Buffer[] | string {
    if (lines === this.#wireLines) return this.#wire;
    const { body } = this;
    const text = `${this.head.text}content-length: ${this.bodyBytes}\r\n${lines}\r\n`;
    if (typeof body === 'string') return text + body;
    const buffers = [Buffer.from(text, 'latin1'), ...body];
    this.#wire = this.bodyBytes <= MAX_COPIED_BYTES ? [Buffer.concat(buffers)] : buffers;
    this.#wireLines = lines;
    return this.#wire;
  }

  /** The part that a `Range` header asks for. Several ranges, and any that make no sense, get the whole, as RFC 9110 allows. */
  within(range: string | undefined): PreparedAnswer {
    const [, from, to] = (range !== undefined && RANGE.exec(range)) || [];
    if (!from && !to) return this;
    const size = this.bodyBytes;
    const start = from ? Number(from) : Math.max(size - Number(to), 0);
    const last = from && to ? Number(to) : Number.POSITIVE_INFINITY;
    if (last < start) return this;
    if (start >= size) return unsatisfiable(size);
    const end = Math.min(last + 1, size);
    if (end - start < size) return this.#slice(start, end);
    // ffmpeg and browsers' own players ask for every file like this.
    this.#wholeRange ??= this.#slice(0, size);
    return this.#wholeRange;
  }

  #slice(start: number, end: number): PreparedAnswer {
    const { body } = this;
    const head = new Head(206, { ...this.head.headers, ...contentRange(`${start}-${end - 1}/${this.bodyBytes}`) });
    return new PreparedAnswer(head, typeof body === 'string' ? body.slice(start, end) : sliceOf(body, start, end));
  }
}

function unsatisfiable(size: number): PreparedAnswer {
  return new PreparedAnswer(new Head(416, { ...contentRange(`*/${size}`), 'cache-control': 'no-store' }), []);
}

function contentRange(range: string): Headers {
  return { 'content-range': `bytes ${range}`, 'access-control-expose-headers': 'content-range' };
}

export function lengthOf(buffers: readonly Buffer[]): number {
  let bytes = 0;
  for (const { length } of buffers) bytes += length;
  return bytes;
}

/** Views of the bytes from `start` to `end`, counted across the buffers. */
export function sliceOf(buffers: readonly Buffer[], start: number, end = Number.POSITIVE_INFINITY): Buffer[] {
  const views: Buffer[] = [];
  let at = 0;
  for (const buffer of buffers) {
    if (at < end && at + buffer.length > start) views.push(buffer.subarray(Math.max(start - at, 0), end - at));
    at += buffer.length;
  }
  return views;
}

interface Pieces {
  /** Ends the output with the last piece. */
  readonly ends?: boolean;
  /** The output has taken another piece. Never called once it has failed. */
  onTaken?(isLast: boolean): void;
}

/** Writes a piece at a time, each once the one before has been taken. */
export function writeInPieces(output: Writable, data: readonly Buffer[] | string, options: Pieces, from = 0): void {
  const end = from + PIECE_BYTES;
  const isLast = typeof data === 'string' || lengthOf(data) <= end;
  const piece = typeof data === 'string' ? [data] : from === 0 && isLast ? data : sliceOf(data, from, end);
  const onWritten = (error?: Error | null) => {
    if (error || output.destroyed) return;
    options.onTaken?.(isLast);
    if (!isLast) writeInPieces(output, data, options, end);
  };
  output.cork();
  for (const [at, bytes] of piece.entries()) output.write(bytes, at === piece.length - 1 ? onWritten : undefined);
  if (isLast && options.ends) output.end();
  else output.uncork();
}
