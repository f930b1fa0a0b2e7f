import { Counter, type Log, type Registry } from '@headwater/runtime';
import type { Stream } from '@headwater/stream';

/** A link counts as narrow, and is logged again, this long after it last shed. */
const REMEMBER_MS = 30_000;

interface Report {
  readonly message: string;
  readonly loggedMs: number;
  readonly shedMs: number;
}

const kbps = (bitsPerSecond: number) => `${Math.round(bitsPerSecond / 1000)} kbit/s`;

/** Tells operators of the links on which this node sheds video: in the log, in a metric and on the stream in the API. */
export class NarrowLinks {
  readonly #nodeId: string;
  readonly #log: Log;
  readonly #shedFrames: Counter;
  /** By the id of the node at the other end. */
  readonly #reports = new WeakMap<Stream, Map<string, Report>>();

  constructor(nodeId: string, log: Log, metrics: Registry) {
    this.#nodeId = nodeId;
    this.#log = log;
    this.#shedFrames = new Counter({
      name: 'headwater_link_shed_frames_total',
      help: 'Pictures that this node left out because a link to another node was narrower than its stream.',
      registers: [metrics],
    });
  }

  note(to: string, stream: Stream, frames: number, linkBitsPerSecond: number): void {
    const reports = this.#reports.get(stream) ?? new Map<string, Report>();
    const nowMs = performance.now();
    const rates = `carries ${kbps(linkBitsPerSecond)} of this ${kbps(stream.rates.bitsPerSecond)} stream`;
    const message = `the link from ${this.#nodeId} to ${to} ${rates}, so video is being shed; widen the link or lower the bitrate`;
    let loggedMs = reports.get(to)?.loggedMs;
    if (loggedMs === undefined || nowMs - loggedMs > REMEMBER_MS) {
      loggedMs = nowMs;
      this.#log.warn({ path: stream.path, to }, message);
    }
    this.#reports.set(stream, reports.set(to, { message, loggedMs, shedMs: nowMs }));
    this.#shedFrames.inc(frames);
  }

  warningsOf(stream: Stream): { code: string; message: string }[] {
    const reports = [...(this.#reports.get(stream)?.values() ?? [])];
    const recent = reports.filter(({ shedMs }) => performance.now() - shedMs < REMEMBER_MS);
    return recent.map(({ message }) => ({ code: 'narrow-link', message }));
  }
}
