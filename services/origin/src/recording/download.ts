import { createHmac, randomBytes } from 'node:crypto';
import { type FileHandle, open } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { isSameSecret } from '@headwater/cluster';
import { answerText } from '@headwater/node';
import { type Log, messageOf } from '@headwater/runtime';
import { type Archive, isMissing } from './archive.ts';

const TOKEN_MS = 30_000;
const READ_BYTES = 256 * 1024;
/** A reader that pauses for longer loses its connection, and goes on with a range. */
const IDLE_MS = 60_000;

/** Hands files to control over the HTTP port. That port is public, so each request needs a download token from the bus. */
export class Downloads {
  readonly #archive: Archive;
  readonly #log: Log;
  /** Only this process checks what it signs, so no secret is shared and no two clocks need agree. */
  readonly #key = randomBytes(32);

  constructor(archive: Archive, log: Log) {
    this.#archive = archive;
    this.#log = log;
  }

  tokenFor(id: string): string {
    return this.#sign(id, Date.now() + TOKEN_MS);
  }

  async answer(id: string, { headers }: IncomingMessage, response: ServerResponse): Promise<void> {
    if (!this.#isValid(id, headers.authorization?.replace(/^Bearer /, '') ?? '')) {
      return answerText(response, 403, 'recordings are downloaded through the control API');
    }
    const { catalog, disk } = this.#archive;
    const entry = catalog.get(id);
    const file = entry && (await this.#open(() => this.#archive.fileOf(entry)));
    if (!entry || !file) return answerText(response, 404, 'the file is gone');
    try {
      const range = rangeOf(headers.range, entry.bytes);
      const { start, end } = range ?? { start: 0, end: entry.bytes };
      if (start >= end) return void response.writeHead(416, { 'content-range': `bytes */${entry.bytes}` }).end();
      if (range) response.setHeader('content-range', `bytes ${start}-${end - 1}/${entry.bytes}`);
      response.writeHead(range ? 206 : 200, { 'content-length': end - start, 'cache-control': 'no-store' });
      await pipeline(this.#read(file, start, end), response.setTimeout(IDLE_MS));
    } catch (error) {
      const hasLeft = (error as NodeJS.ErrnoException).code === 'ERR_STREAM_PREMATURE_CLOSE';
      if (!hasLeft) this.#log.warn({ id }, `cannot send a recording: ${messageOf(error)}`);
    } finally {
      await disk.run(() => file.close());
    }
  }

  /** Tries twice, since a file is renamed when it is finished. */
  async #open(nameNow: () => string): Promise<FileHandle | undefined> {
    for (let attempt = 0; attempt < 2; attempt++) {
      try {
        return await this.#archive.disk.run(() => open(nameNow()));
      } catch (error) {
        if (!isMissing(error)) throw error;
      }
    }
    return undefined;
  }

  async *#read(file: FileHandle, start: number, end: number): AsyncGenerator<Buffer> {
    for (let position = start; position < end; ) {
      const piece = Buffer.allocUnsafe(Math.min(READ_BYTES, end - position));
      const { bytesRead } = await this.#archive.disk.run(() => file.read(piece, 0, piece.length, position));
      if (bytesRead === 0) throw new Error('the file is shorter than it was');
      position += bytesRead;
      yield piece.subarray(0, bytesRead);
    }
  }

  #sign(id: string, expiresAtMs: number): string {
    return `${expiresAtMs}.${createHmac('sha256', this.#key).update(`${expiresAtMs} ${id}`).digest('base64url')}`;
  }

  #isValid(id: string, token: string): boolean {
    const expiresAtMs = Number.parseInt(token, 10);
    return isSameSecret(token, this.#sign(id, expiresAtMs)) && expiresAtMs >= Date.now();
  }
}

/** `end` is exclusive. Undefined means the whole file: HTTP lets a server ignore all but one well-formed range. */
function rangeOf(header: string | undefined, size: number): { start: number; end: number } | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? '') ?? [];
  if (!first) return last ? { start: Math.max(size - Number(last), 0), end: size } : undefined;
  if (last && Number(last) < Number(first)) return undefined;
  return { start: Number(first), end: last ? Math.min(Number(last) + 1, size) : size };
}
