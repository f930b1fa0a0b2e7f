import { LimitError, ProtocolError } from '@headwater/media';

export interface ResponseHead {
  readonly status: number;
  /** By names in lower case. */
  readonly headers: Readonly<Record<string, unknown>>;
}

export interface ResponseListener {
  onHead(head: ResponseHead): void;
  /** The bytes are valid only during the call. */
  onBody(bytes: Buffer): void;
}

const MAX_HEAD_BYTES = 16 * 1024;
const LINE_FEED = 0x0a;

/**
 * Reads one HTTP/1.1 response without copying its body, which `node:http` does at a cost near that of the server under
 * test. All that follows a 101 is its body.
 */
export class ResponseReader {
  readonly #listener: ResponseListener;
  readonly #headers: Record<string, string> = Object.create(null);
  #state: 'status' | 'header' | 'body' | 'chunkSize' | 'chunk' | 'chunkEnd' | 'trailer' | 'done' = 'status';
  #status = 0;
  #line = '';
  /** Since the last byte of the body. */
  #lineBytes = 0;
  #leftBytes = 0;

  constructor(listener: ResponseListener) {
    this.#listener = listener;
  }

  /** Whether the body has no length, so that it is whole when the connection closes. */
  get endsAtClose(): boolean {
    return this.#leftBytes === Number.POSITIVE_INFINITY;
  }

  get keepsAlive(): boolean {
    return !/close/i.test(this.#headers.connection ?? '');
  }

  /** Returns whether the response is complete. */
  push(bytes: Buffer): boolean {
    for (let at = 0; at < bytes.length; ) {
      at = this.#leftBytes > 0 ? this.#readBody(bytes, at) : this.#readLine(bytes, at);
    }
    return this.#state === 'done';
  }

  #readBody(bytes: Buffer, at: number): number {
    const end = Math.min(bytes.length, at + this.#leftBytes);
    this.#leftBytes -= end - at;
    this.#lineBytes = 0;
    if (this.#leftBytes === 0) this.#state = this.#state === 'chunk' ? 'chunkEnd' : 'done';
    this.#listener.onBody(end - at === bytes.length ? bytes : bytes.subarray(at, end));
    return end;
  }

  #readLine(bytes: Buffer, at: number): number {
    if (this.#state === 'done') throw new ProtocolError('the server sent more than its response');
    const end = bytes.indexOf(LINE_FEED, at) + 1 || bytes.length;
    this.#lineBytes += end - at;
    if (this.#lineBytes > MAX_HEAD_BYTES) throw new LimitError(`a response's head is over ${MAX_HEAD_BYTES} bytes`);
    this.#line += bytes.toString('latin1', at, end);
    if (bytes[end - 1] === LINE_FEED) {
      this.#onLine(this.#line.trimEnd());
      this.#line = '';
    }
    return end;
  }

  #onLine(line: string): void {
    if (this.#state === 'status') {
      this.#status = Number(/^HTTP\/1\.[01] (\d{3})/.exec(line)?.[1]);
      if (!this.#status) throw new ProtocolError('the server does not speak HTTP on this port');
      this.#state = 'header';
    } else if (this.#state === 'header') {
      const colon = line.indexOf(':');
      if (line === '') this.#startBody();
      else this.#headers[line.slice(0, colon).toLowerCase()] = line.slice(colon + 1).trim();
    } else if (this.#state === 'chunkSize') {
      if (!/^[\da-f]{1,12}($|[ ;])/i.test(line)) throw new ProtocolError('a chunk of a response has no size');
      this.#leftBytes = Number.parseInt(line, 16);
      this.#state = this.#leftBytes > 0 ? 'chunk' : 'trailer';
    } else if (this.#state === 'chunkEnd') {
      if (line !== '') throw new ProtocolError('a chunk of a response is longer than its size');
      this.#state = 'chunkSize';
    } else if (line === '') {
      this.#state = 'done';
    }
  }

  #startBody(): void {
    const status = this.#status;
    if (status < 200 && status !== 101) {
      this.#state = 'status';
      return;
    }
    const length = status === 204 ? '0' : this.#headers['content-length'];
    if (/chunked/i.test(this.#headers['transfer-encoding'] ?? '')) {
      this.#state = 'chunkSize';
    } else {
      if (!/^\d{1,15}$/.test(length ?? '0')) throw new ProtocolError("a response's Content-Length is not a number");
      this.#leftBytes = Number(length ?? Number.POSITIVE_INFINITY);
      this.#state = this.#leftBytes > 0 ? 'body' : 'done';
    }
    this.#listener.onHead({ status, headers: this.#headers });
  }
}
