/** Why a client is turned away. Each protocol maps it to a status that its clients understand. */
export type RefusalReason = 'denied' | 'invalid' | 'taken' | 'unavailable';

export interface RefusalOptions extends ErrorOptions {
  /** Default `denied`. */
  readonly reason?: RefusalReason;
  /** The protocol's own status code, such as RTMP's `NetStream.Publish.BadName`, in place of the one for the reason. */
  readonly code?: string;
}

/** Turns a client away. Unlike that of any other error, its message is shown to the client. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
  readonly reason: RefusalReason;
  readonly code: string | undefined;

  constructor(description: string, options: RefusalOptions = {}) {
    super(description, options);
    this.reason = options.reason ?? 'denied';
    this.code = options.code;
  }
}

/** Anything can be thrown; sessions end with an Error. */
export function toError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

/** Closes a client without telling it that the stream is over, since it would then not try another node. */
export function shuttingDown(): Refusal {
  return new Refusal('this node is shutting down; connect again', { reason: 'unavailable' });
}

/**
 * Throws unless `path` can name a stream. Any printable text can, except what URLs and file systems would take for
 * something else. The message never repeats the path, which may be a mistyped key.
 */
export function checkPath(path: string, maxBytes: number): void {
  const problem = problemWith(path, maxBytes);
  if (problem) throw new Refusal(`the stream path ${problem}`, { reason: 'invalid' });
}

function problemWith(path: string, maxBytes: number): string | undefined {
  const bytes = Buffer.byteLength(path);
  if (bytes === 0) return 'is empty; use an address like rtmp://host/live/show';
  if (bytes > maxBytes) return `of ${bytes} bytes is over the ${maxBytes}-byte limit (limits.pathBytes)`;
  if (/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}]/u.test(path)) return 'holds a line break or another control character';
  if (path.includes('?')) return 'holds a "?"';
  if (path.split('/').some((segment) => /^\.{0,2}$/.test(segment))) return 'has an empty, "." or ".." segment';
  return undefined;
}
