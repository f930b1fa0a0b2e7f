/** Why a client is turned away. Each protocol maps it to a status that its clients understand. */
export type RefusalReason = 'denied' | 'invalid' | 'taken' | 'unavailable';

export interface RefusalOptions extends ErrorOptions {
  /** Default `denied`. */
  readonly reason?: RefusalReason;
  /** An RTMP status code, in place of the one that the reason implies. */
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

/** Ends a client without the end-of-stream status, which would keep it from coming back. */
export function shuttingDown(): Refusal {
  return new Refusal('this node is shutting down; connect again', { reason: 'unavailable' });
}
