/**
 * How many bytes the kernel holds for a socket that its peer has not acknowledged. Node has no call for that, but Linux
 * lists it for all sockets at once, in /proc/net/tcp.
 */
import { open } from 'node:fs/promises';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { inodeOf } from './internals.ts';

/**
 * A reading costs the kernel a millisecond or more, and a few microseconds for each socket of the machine, ours or not. So a long
 * table is read less often.
 */
const EVERY_MS = { urgent: 250, otherwise: 1500 };
const PER_SOCKET_MS = { urgent: 1, otherwise: 10 };
/** The kernel ends a `readv` at the first buffer that it does not fill, and it fills none that is near a page in size. */
const SLICE_BYTES = 2048;
const SLICES = 128;
/** After the two addresses: state, tx_queue:rx_queue, timer, retransmits, uid, probes, inode. */
const ROW = / [0-9A-F]{2} ([0-9A-F]{8}):\S+ \S+ \S+ +\d+ +\d+ (\d+) /g;

/** Calls back with each socket of a table in the form of /proc/net/tcp. */
async function readTable(path: string, onRow: (inode: number, queuedBytes: number) => void): Promise<void> {
  const file = await open(path);
  try {
    const { memory, slices } = spareMemory ?? createMemory();
    spareMemory = undefined;
    for (let rest = ''; ; ) {
      const { bytesRead } = await file.readv(slices);
      if (bytesRead === 0) break;
      const text = rest + memory.toString('latin1', 0, bytesRead);
      const end = text.lastIndexOf('\n') + 1;
      for (const [, queued = '', inode] of text.slice(0, end).matchAll(ROW)) {
        onRow(Number(inode), Number.parseInt(queued, 16));
      }
      rest = text.slice(end);
    }
    spareMemory = { memory, slices };
  } finally {
    await file.close();
  }
}

let spareMemory: ReturnType<typeof createMemory> | undefined;

function createMemory() {
  const memory = Buffer.allocUnsafeSlow(SLICES * SLICE_BYTES);
  const slices = Array.from({ length: SLICES }, (_, at) => memory.subarray(at * SLICE_BYTES, (at + 1) * SLICE_BYTES));
  return { memory, slices };
}

export interface QueueListener {
  /** The table is about to be read. */
  willRead(): void;
  /** Must not throw. It gets undefined where there is no telling: off Linux, or through a tunnel. */
  read(queuedBytes: number | undefined): void;
}

/** Tells of one socket's queue every 1.5 s, or four times a second while it is urgent; less often on a busy machine. */
export class QueueWatch {
  static readonly #all = new Set<QueueWatch>();
  static readonly #urgent = new Set<QueueWatch>();
  static #timer: NodeJS.Timeout | undefined;
  static #isReading = false;
  static #readAllAtMs = 0;
  /** The size of the tables when they were last read. */
  static #rows = 0;

  readonly #socket: Duplex;
  readonly #listener: QueueListener;
  /** Looked up at the first reading. Null if no table lists the socket. */
  #row: { readonly table: string; readonly inode: number } | null | undefined;
  #wasListed = false;

  constructor(socket: Duplex, listener: QueueListener) {
    this.#socket = socket;
    this.#listener = listener;
    QueueWatch.#all.add(this);
    if (QueueWatch.#all.size > 1) return;
    QueueWatch.#readAllAtMs = performance.now();
    QueueWatch.#rows = 0;
    QueueWatch.#schedule();
  }

  setUrgent(isUrgent: boolean): void {
    if (!isUrgent) {
      QueueWatch.#urgent.delete(this);
    } else if (QueueWatch.#all.has(this) && !QueueWatch.#urgent.has(this)) {
      QueueWatch.#urgent.add(this);
      if (QueueWatch.#urgent.size === 1) QueueWatch.#schedule();
    }
  }

  stop(): void {
    QueueWatch.#urgent.delete(this);
    QueueWatch.#all.delete(this);
    if (QueueWatch.#all.size === 0) QueueWatch.#schedule();
  }

  static #everyMs(kind: keyof typeof EVERY_MS): number {
    return Math.max(EVERY_MS[kind], QueueWatch.#rows * PER_SOCKET_MS[kind]);
  }

  static #schedule(): void {
    clearTimeout(QueueWatch.#timer);
    if (QueueWatch.#isReading || QueueWatch.#all.size === 0) return;
    const nowMs = performance.now();
    const allMs = QueueWatch.#readAllAtMs + QueueWatch.#everyMs('otherwise');
    const dueMs = QueueWatch.#urgent.size > 0 ? Math.min(allMs, nowMs + QueueWatch.#everyMs('urgent')) : allMs;
    QueueWatch.#timer = setTimeout(() => void QueueWatch.#readDue(), Math.max(dueMs - nowMs, 0)).unref();
  }

  static async #readDue(): Promise<void> {
    const startMs = performance.now();
    const isAllDue = startMs - QueueWatch.#readAllAtMs > QueueWatch.#everyMs('otherwise') - EVERY_MS.urgent / 2;
    if (isAllDue) QueueWatch.#readAllAtMs = startMs;
    const due = [...(isAllDue ? QueueWatch.#all : QueueWatch.#urgent)];
    const queues = new Map<number, number>();
    let rows = 0;

    QueueWatch.#isReading = true;
    for (const watch of due) watch.#listener.willRead();
    for (const table of new Set(due.map((watch) => watch.#findRow()?.table))) {
      if (table === undefined) continue;
      // Without /proc, or without a descriptor to spare, no socket is listed.
      await readTable(table, (inode, queuedBytes) => {
        rows++;
        queues.set(inode, queuedBytes);
      }).catch(() => undefined);
    }
    if (rows > 0) QueueWatch.#rows = rows;
    for (const watch of due) if (QueueWatch.#all.has(watch)) watch.#tell(queues);
    QueueWatch.#isReading = false;
    QueueWatch.#schedule();
  }

  #findRow() {
    if (this.#row !== undefined) return this.#row;
    const inode = process.platform === 'linux' ? inodeOf(this.#socket) : undefined;
    const table = (this.#socket as Socket).remoteFamily === 'IPv6' ? '/proc/net/tcp6' : '/proc/net/tcp';
    this.#row = inode ? { table, inode } : null;
    return this.#row;
  }

  #tell(queues: ReadonlyMap<number, number>): void {
    const queuedBytes = this.#row ? queues.get(this.#row.inode) : undefined;
    // A table that changes while it is read may skip a row.
    if (queuedBytes !== undefined || !this.#wasListed) this.#listener.read(queuedBytes);
    this.#wasListed = queuedBytes !== undefined;
  }
}
