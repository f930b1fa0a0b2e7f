import { type Logger, pino, stdSerializers } from 'pino';
import { prettyFactory } from 'pino-pretty';
import { escapeControls } from './safe-text.ts';
import type { Settings } from './settings/schema.ts';

export type { Logger };

type LogMethod = (fields: Record<string, unknown>, message: string) => void;

/** The part of a `Logger` that most code needs, and that a test can easily supply. */
export interface Log {
  readonly debug: LogMethod;
  readonly info: LogMethod;
  readonly warn: LogMethod;
  readonly error: LogMethod;
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // Node reports a host whose every address refused as an AggregateError with no message.
  return error.message || (error instanceof AggregateError ? messageOf(error.errors[0]) : error.name);
}

/** Logs to stderr. `bindings` go on every line. */
export function createLogger(
  { logLevel, logFormat }: Pick<Settings, 'logLevel' | 'logFormat'>,
  bindings: Record<string, unknown> = {},
): Logger {
  const { stderr } = process;
  if (!stderr.listeners('error').includes(keepRunning)) stderr.on('error', keepRunning);
  const isPretty = logFormat === 'pretty' || (logFormat === 'auto' && stderr.isTTY);
  const render = isPretty ? prettyRenderer(stderr.isTTY && stderr.hasColors()) : (json: string) => `${json}\n`;
  return pino(
    {
      level: logLevel,
      base: bindings,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      serializers: { err: describeError, error: describeError },
    },
    // JSON itself leaves U+2028 and the C1 controls as they are.
    { write: (line) => writeToStderr(render(escapeControls(line.trimEnd()))) },
  );
}

let reservedWrite: typeof process.stderr.write | undefined;

/** For the little that a server prints beside its log. */
export function writeToStderr(text: string): void {
  (reservedWrite ?? process.stderr.write).call(process.stderr, text);
}

/** From now on only loggers and `writeToStderr` reach stderr. Any other write calls `instead`. */
export function reserveStderr(instead: () => void): void {
  reservedWrite ??= process.stderr.write;
  process.stderr.write = (...args: unknown[]) => {
    instead();
    const callback = args.at(-1);
    if (typeof callback === 'function') process.nextTick(callback);
    return true;
  };
}

/** Ignores errors on stderr, so that a closed log pipe does not crash the process and end its streams. */
function keepRunning(): void {}

function prettyRenderer(colorize: boolean): (json: string) => string {
  const prettify = prettyFactory({
    colorize,
    singleLine: true,
    errorLikeObjectKeys: [],
    translateTime: 'SYS:HH:MM:ss.l',
  });
  return (json) => prettify(JSON.parse(json, escapeParsed));
}

function escapeParsed(_name: string, value: unknown): unknown {
  if (typeof value === 'string') return escapeControls(value);
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [escapeControls(name), inner]));
}

/** Leaves out an error's other properties: ioredis, for one, attaches the failed command with its password. */
function describeError(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  const { type, message, code, stack } = stdSerializers.err(error);
  return { type, message, code, stack };
}
