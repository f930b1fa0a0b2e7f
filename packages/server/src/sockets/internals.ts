/** Everything that leans on Node's undocumented socket handle. Each function falls back where that is not there. */
import { readSync, writeSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Duplex, Writable } from 'node:stream';
import type { SharedBytes } from './shared-bytes.ts';

interface Handle {
  readonly fd: number;
  readonly reading: boolean;
  readonly writeQueueSize: number;
  readStart(): number;
  readStop(): number;
}

function handleOf(socket: Duplex | Writable): Handle | undefined {
  return (socket as { _handle?: Handle | null })._handle ?? undefined;
}

/** What is left of the write in progress, or 0 if unknown. Unlike `writableLength` it moves during a long write. */
export function unsentBytes(socket: Duplex | Writable): number {
  return handleOf(socket)?.writeQueueSize ?? 0;
}

/** False for TLS, tunnels and Windows, and if Node's handle is not as expected. */
function hasDescriptor(socket: Duplex): boolean {
  const handle = handleOf(socket);
  if (!(socket instanceof Socket) || 'encrypted' in socket || process.platform === 'win32' || !handle) return false;
  return handle.fd >= 0 && typeof handle.readStop === 'function' && typeof handle.readStart === 'function';
}

/** Writes to a socket without the request object and the callbacks that Node makes for every write. */
export class DirectWriter {
  readonly #socket: Duplex;
  readonly #fd: number;

  static for(socket: Duplex): DirectWriter | undefined {
    return hasDescriptor(socket) ? new DirectWriter(socket) : undefined;
  }

  private constructor(socket: Duplex) {
    this.#socket = socket;
    this.#fd = (handleOf(socket) as Handle).fd;
  }

  /** Returns how much the kernel took. The rest is for `socket.write`, which also reports any error. */
  write(bytes: SharedBytes): number {
    // Queued bytes must go first; and once the socket is destroyed, its descriptor may be someone else's.
    if (this.#socket.writableLength > 0 || !this.#socket.writable) return 0;
    try {
      return writeSync(this.#fd, bytes.borrow(), 0, bytes.length);
    } catch {
      return 0;
    }
  }
}

/** Reads a socket when asked to, in place of the event that Node raises for every packet. */
export class DirectReader {
  readonly #socket: Duplex;
  readonly #fd: number;
  #stopped = false;

  static for(socket: Duplex): DirectReader | undefined {
    return hasDescriptor(socket) ? new DirectReader(socket) : undefined;
  }

  private constructor(socket: Duplex) {
    this.#socket = socket;
    this.#fd = (handleOf(socket) as Handle).fd;
  }

  /** Returns the number of bytes read. The end of the input and errors arrive as the socket's usual events. */
  read(into: Buffer): number {
    const socket = this.#socket;
    const handle = handleOf(socket);
    // What Node has already read must come first.
    if (!handle?.reading || socket.destroyed || socket.readableLength > 0 || socket.isPaused()) return 0;
    // `handle.reading` stays true, which keeps Node from starting to read again.
    if (!this.#stopped) handle.readStop();
    this.#stopped = true;
    try {
      const bytes = readSync(this.#fd, into, 0, into.length, null);
      if (bytes === 0) this.release();
      return bytes;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') socket.destroy(error as Error);
      return 0;
    }
  }

  /** Gives reading back to Node until the next `read`. */
  release(): void {
    if (this.#stopped) handleOf(this.#socket)?.readStart();
    this.#stopped = false;
  }
}
