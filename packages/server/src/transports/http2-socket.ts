import type { Http2Stream } from 'node:http2';
import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';

/** Node tells nothing of a write to a stream until all of it has gone, so progress shows only between pieces. */
const PIECE_BYTES = 128 * 1024;

/**
 * The body of an endless HTTP/2 response, as a socket, so that the rules for slow and stalled viewers apply to it.
 * What flow control holds back counts as its backlog. To destroy it resets the stream, and leaves the connection open.
 */
export class Http2Socket extends Duplex {
  readonly remoteFamily: string | undefined;
  /** What `sockets/internals.ts` reads of a TCP socket: the connection's descriptor, and the rest of the write in progress. */
  readonly _handle: { readonly fd: number; writeQueueSize: number };
  readonly #stream: Http2Stream;

  constructor(stream: Http2Stream) {
    super();
    const connection: (Socket & { _handle?: { fd?: number } }) | undefined = stream.session?.socket;
    this.remoteFamily = connection?.remoteFamily;
    this._handle = { fd: connection?._handle?.fd ?? -1, writeQueueSize: 0 };
    this.#stream = stream.once('close', () => this.destroy());
  }

  override _read(): void {}

  override _writev(writes: { chunk: Buffer }[], done: () => void): void {
    const pieces = writes.flatMap(({ chunk }) => split(chunk));
    this._handle.writeQueueSize = pieces.reduce((sum, piece) => sum + piece.length, 0);
    if (pieces.length > 0) this.#send(pieces, done);
    else done();
  }

  override _final(done: () => void): void {
    this.#stream.end(done);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (!this.#stream.closed) this.#stream.destroy(new Error('the response was cut off'));
    done(error);
  }

  /** Small pieces go together, since each write takes a turn of the event loop. */
  #send(pieces: Buffer[], done: () => void): void {
    let [count, bytes] = [0, 0];
    while (count < pieces.length && bytes < PIECE_BYTES) bytes += pieces[count++]?.length ?? 0;
    const batch = pieces.splice(0, count);
    this.#stream.write(batch.length === 1 ? batch[0] : Buffer.concat(batch), (error) => {
      this._handle.writeQueueSize -= bytes;
      if (error) this.destroy();
      else if (pieces.length > 0) this.#send(pieces, done);
      else done();
    });
  }
}

function split(chunk: Buffer): Buffer[] {
  const count = Math.ceil(chunk.length / PIECE_BYTES);
  return Array.from({ length: count }, (_, at) => chunk.subarray(at * PIECE_BYTES, (at + 1) * PIECE_BYTES));
}
