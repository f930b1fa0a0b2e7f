import { Duplex } from 'node:stream';

/** Either end of an RTMPT tunnel. What is written waits, and counts as backlog, until a request takes it. */
export class TunnelSocket extends Duplex {
  #output: { readonly chunks: Buffer[]; readonly done: () => void } | undefined;
  #onOutput: (() => void) | undefined;
  #onRead: (() => void) | undefined;
  #discards = false;

  constructor() {
    super({ allowHalfOpen: false });
  }

  /** Hands bytes to the reader, and resolves when it wants more. */
  async feed(bytes: Buffer): Promise<void> {
    if (this.destroyed || this.#discards || bytes.length === 0 || this.push(bytes)) return;
    await new Promise<void>((resolve) => {
      this.#onRead = resolve;
    });
  }

  /** Everything written so far. */
  collect(): Buffer[] {
    let chunks: Buffer[] = [];
    // Finishing one write starts the next, with all that had queued behind it.
    for (let output = this.#output; output; output = this.#output) {
      this.#output = undefined;
      chunks = chunks.concat(output.chunks);
      output.done();
    }
    return chunks;
  }

  /** Resolves once there is something to take or the writer has ended, and otherwise after `maxMs`. */
  async waitForOutput(maxMs: number): Promise<void> {
    if (this.#output || !this.writable) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, maxMs);
      this.#onOutput = () => {
        clearTimeout(timer);
        resolve();
      };
    });
    this.#onOutput = undefined;
  }

  /** The other end has gone. What it sent can still be read. */
  endInput(): void {
    this.#discards = true;
    this.collect();
    this.push(null);
  }

  override _read(): void {
    this.#onRead?.();
    this.#onRead = undefined;
  }

  override _writev(chunks: { chunk: Buffer }[], done: () => void): void {
    if (this.#discards) done();
    else this.#output = { chunks: chunks.map(({ chunk }) => chunk), done };
    this.#onOutput?.();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#onRead?.();
    this.#onOutput?.();
    done(error);
  }
}
