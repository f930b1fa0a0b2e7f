import type { Frame } from '@headwater/media';
import { isMedia } from './flv-frames.ts';

/** How often progress is shown. A terminal's one line is overwritten; a log gets a new line each time. */
const EVERY_MS = { terminal: 500, log: 2000 };

/** Reports on stderr how much has been sent. */
export class Progress {
  readonly #timer = setInterval(() => this.#show('sending'), process.stderr.isTTY ? EVERY_MS.terminal : EVERY_MS.log);
  #frames = 0;
  #bytes = 0;
  #firstMs: number | undefined;
  #mediaMs = 0;

  add(frame: Frame): void {
    this.#bytes += frame.data.length;
    if (!isMedia(frame)) return;
    this.#frames++;
    this.#firstMs ??= frame.timestampMs;
    this.#mediaMs = Math.max(this.#mediaMs, frame.timestampMs - this.#firstMs);
  }

  finish(): void {
    clearInterval(this.#timer);
    this.#show('sent');
    if (process.stderr.isTTY) process.stderr.write('\n');
  }

  #show(verb: string): void {
    const kbps = this.#mediaMs === 0 ? 0 : Math.round((this.#bytes * 8) / this.#mediaMs);
    const seconds = (this.#mediaMs / 1000).toFixed(1);
    const line = `${verb}: ${seconds} s, ${this.#frames} frames, ${(this.#bytes / 2 ** 20).toFixed(2)} MiB, ${kbps} kbit/s`;
    process.stderr.write(process.stderr.isTTY ? `\r\x1b[K${line}` : `${line}\n`);
  }
}
