const LEVELS = ['quiet', 'normal', 'verbose', 'debug'] as const;
export type LogLevel = (typeof LEVELS)[number];

/** Writes to stderr with rtmpdump's prefixes, since stdout may carry the stream. */
export class Log {
  level: LogLevel = 'normal';
  #midLine = false;

  constructor() {
    // A closed stderr must not stop the download.
    process.stderr.on('error', () => {});
  }

  error(message: string): void {
    this.#line('normal', `ERROR: ${message}`);
  }

  warn(message: string): void {
    this.#line('normal', `WARNING: ${message}`);
  }

  info(message: string): void {
    this.#line('normal', message);
  }

  verbose(message: string): void {
    this.#line('verbose', `DEBUG: ${message}`);
  }

  hexDump(bytes: Buffer): void {
    if (this.level !== 'debug') return;
    const rows = bytes.toString('hex').match(/.{1,64}/g) ?? [];
    this.#write(rows.map((row) => `DEBUG2: ${row.replace(/..(?!$)/g, '$& ')}`).join('\n'));
  }

  /** Writes without a newline, so that the next call can overwrite or extend the line. */
  progress(text: string): void {
    if (this.level === 'quiet') return;
    process.stderr.write(text);
    this.#midLine = true;
  }

  #line(level: LogLevel, text: string): void {
    if (LEVELS.indexOf(level) <= LEVELS.indexOf(this.level)) this.#write(printable(text));
  }

  #write(text: string): void {
    process.stderr.write(`${this.#midLine ? '\n' : ''}${text}\n`);
    this.#midLine = false;
  }
}

/** Replaces control characters, so that text from a server cannot hold terminal escapes or start a new line. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}+/gu, ' ');
}
