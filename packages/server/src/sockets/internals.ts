/** Everything that leans on the undocumented parts of Node's sockets. Each falls back where they are not as expected. */
import { fstatSync, readSync, writeSync, writevSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Duplex, Writable } from 'node:stream';
import type { SharedBytes } from './shared-bytes.ts';

interface Handle {
  readonly fd: number;
  readonly reading: boolean;
  readonly writeQueueSize: number;
  readStart(): number;
  readStop(): number;
  useUserBuffer?(buffer: Buffer): void;
}

/** Readers and writers hold on to these, since V8 keeps a socket's own properties in a hash table, which is slow. */
interface Internals {
  readonly _handle: Handle;
  readonly _readableState: { readonly length: number; readonly destroyed: boolean; readonly flowing: boolean | null };
  readonly _writableState: {
    readonly length: number;
    readonly writelen: number;
    readonly destroyed: boolean;
    readonly ending: boolean;
  };
}

/** What is left of the write in progress, or 0 if unknown. Unlike `writableLength` it moves during a long write. */
export function unsentBytes(socket: Duplex | Writable): number {
  return (socket as Partial<Internals>)._handle?.writeQueueSize ?? 0;
}

/** Its `length` is the socket's `writableLength`, and is quicker to read. */
export function writeQueueOf(socket: Writable): { readonly length: number } {
  const state = (socket as Partial<Internals>)._writableState;
  if (state && state.length === socket.writableLength) return state;
  return {
    get length() {
      return socket.writableLength;
    },
  };
}

/** How much of the write in progress the kernel has taken, or 0 if unknown. `writableLength` still counts that. */
export function handedOverBytes(socket: Duplex): number {
  const { _handle, _writableState } = socket as Partial<Internals>;
  return _handle ? Math.max((_writableState?.writelen ?? 0) - unsentBytes(socket), 0) : 0;
}

/** What the kernel's tables call a TCP socket, with or without TLS. */
export function inodeOf(socket: Duplex): number | undefined {
  const fd = (socket as Partial<Internals>)._handle?.fd;
  try {
    return fd !== undefined && fd >= 0 ? fstatSync(fd).ino : undefined;
  } catch {
    return undefined;
  }
}

/** Closes a socket, and has the kernel drop what it has not sent. */
export function reset(socket: Duplex): void {
  // One that is shutting down cannot be reset, and one with no remote address may not be TCP.
  if (socket instanceof Socket && socket.writable && socket.remoteFamily !== undefined) {
    const beneath = (socket as { _parent?: unknown })._parent;
    if (!('encrypted' in socket)) socket.resetAndDestroy();
    // TLS has no reset, and to call that of the TCP socket beneath can crash Node. This has it reset in its usual turn.
    else if (beneath instanceof Socket) Object.assign(beneath, { resetAndClosing: true });
  }
  socket.destroy();
}

/** Undefined for TLS, tunnels and Windows. */
function internalsOf(socket: Duplex): Internals | undefined {
  if (!(socket instanceof Socket) || 'encrypted' in socket || process.platform === 'win32') return undefined;
  const { _handle, _readableState, _writableState } = socket as Partial<Internals>;
  if (!_handle || !_readableState || !_writableState) return undefined;
  const isAsExpected =
    _handle.fd >= 0 &&
    [_handle.readStop, _handle.readStart].every((method) => typeof method === 'function') &&
    [_readableState.length, _writableState.length].every(Number.isInteger) &&
    [_readableState.destroyed, _writableState.destroyed, _writableState.ending].every((flag) => flag === false) &&
    _readableState.flowing === socket.readableFlowing;
  return isAsExpected ? { _handle, _readableState, _writableState } : undefined;
}

/**
 * Writes to a socket without the request object and the callbacks that Node makes for every write. It is a base class,
 * since one more object for each viewer would be one more miss in the processor's cache at each tick.
 */
export class DirectWriter {
  readonly #state: Internals['_writableState'] | undefined;
  readonly #fd: number;
  protected readonly socket: Duplex;

  constructor(socket: Duplex) {
    const internals = internalsOf(socket);
    this.#state = internals?._writableState;
    this.#fd = internals?._handle.fd ?? -1;
    this.socket = socket;
  }

  /** The socket's `writableLength`. */
  get backlogBytes(): number {
    return this.#state ? this.#state.length : this.socket.writableLength;
  }

  /** Returns how much the kernel took. The rest is for `socket.write`, which also reports any error. */
  writeDirectly(bytes: SharedBytes): number {
    const state = this.#state;
    // Queued bytes must go first; and once the socket is destroyed, its descriptor may be someone else's.
    if (!state || state.length > 0 || state.ending || state.destroyed) return 0;
    try {
      return writeSync(this.#fd, bytes.borrow(), 0, bytes.length);
    } catch {
      return 0;
    }
  }

  /** The same for several buffers, or for text in Latin-1. */
  writeAllDirectly(data: readonly Buffer[] | string): number {
    const state = this.#state;
    if (!state || state.length > 0 || state.ending || state.destroyed) return 0;
    try {
      if (typeof data === 'string') return writeSync(this.#fd, data, null, 'latin1');
      const [first] = data;
      return first && data.length === 1 ? writeSync(this.#fd, first, 0, first.length) : writevSync(this.#fd, data);
    } catch {
      return 0;
    }
  }
}

/**
 * Has a socket read into `buffer`, in place of a new one for each 'data' event. That is Node's `onread` option, which
 * only a socket that dials can be given. Returns what brings the events back, or undefined if they go on.
 */
export function readWithoutEvents(
  socket: Socket,
  buffer: Buffer,
  receive: (length: number) => void,
): (() => void) | undefined {
  const symbols = Object.getOwnPropertySymbols(socket);
  const [bufferKey, callbackKey] = ['kBuffer', 'kBufferCb'].map((name) =>
    symbols.find((key) => key.description === name),
  );
  const handle = (socket as Partial<Internals>)._handle;
  if (!bufferKey || !callbackKey || !handle?.useUserBuffer || socket.readableLength > 0) return undefined;
  Object.assign(socket, { [bufferKey]: buffer, [callbackKey]: receive });
  handle.useUserBuffer(buffer);
  return () =>
    Object.assign(socket, { [callbackKey]: (length: number) => socket.push(Buffer.from(buffer.subarray(0, length))) });
}

/** Reads a socket when asked to, in place of the event that Node raises for every packet. */
export class DirectReader {
  readonly #socket: Duplex;
  readonly #handle: Handle;
  readonly #state: Internals['_readableState'];
  readonly #fd: number;
  #stopped = false;

  static for(socket: Duplex): DirectReader | undefined {
    const internals = internalsOf(socket);
    return internals && new DirectReader(socket, internals);
  }

  private constructor(socket: Duplex, { _handle, _readableState }: Internals) {
    this.#socket = socket;
    this.#handle = _handle;
    this.#state = _readableState;
    this.#fd = _handle.fd;
  }

  prefetch(): number {
    return this.#state.length ^ Number(this.#state.destroyed);
  }

  /** Returns the number of bytes read. The end of the input and errors arrive as the socket's usual events. */
  read(into: Buffer): number {
    const state = this.#state;
    // What Node has already read must come first.
    if (state.destroyed || state.length > 0 || state.flowing === false) return 0;
    if (!this.#stopped) {
      if (!this.#handle.reading) return 0;
      // `reading` stays true, which keeps Node from starting to read again.
      this.#handle.readStop();
      this.#stopped = true;
    }
    try {
      const bytes = readSync(this.#fd, into, 0, into.length, null);
      if (bytes === 0) this.release();
      return bytes;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') this.#socket.destroy(error as Error);
      return 0;
    }
  }

  /** Gives reading back to Node until the next `read`. */
  release(): void {
    if (this.#stopped && !this.#state.destroyed) this.#handle.readStart();
    this.#stopped = false;
  }
}
