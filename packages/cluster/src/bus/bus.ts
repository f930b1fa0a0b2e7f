/**
 * A request that got no answer. `nobody` means that no one serves the subject, so the request was not carried out.
 * After `timeout` it may or may not have been.
 */
export class BusError extends Error {
  override readonly name = 'BusError';
  readonly reason: 'disconnected' | 'nobody' | 'timeout';

  constructor(reason: BusError['reason'], subject: string, options?: ErrorOptions) {
    const messages = {
      disconnected: 'NATS is not connected',
      nobody: `nobody answers ${subject}`,
      timeout: `no answer to ${subject} in time`,
    };
    super(messages[reason], options);
    this.reason = reason;
  }
}

export interface ServeOptions {
  readonly together?: boolean;
}

/** Requests and events between nodes and control. Any of them may be lost. */
export interface Bus {
  readonly connected: boolean;
  /** The usual time to the server and back. An outage does not raise it. */
  readonly roundTripMs: number;
  /** `timeoutMs` is for the answering: the bus adds an allowance for its own round trip. Rejects with a `BusError`. */
  request(subject: string, payload: string, timeoutMs: number): Promise<string>;
  /**
   * Each request goes to one of the subject's servers; or, if they serve `together`, to all, and the first answer counts.
   * `answer` must not reject. Returns a function that stops serving.
   */
  serve(subject: string, answer: (payload: string) => Promise<string>, options?: ServeOptions): () => void;
  publish(subject: string, payload: string): void;
  /** Each event goes to every subscriber. Returns a function that unsubscribes. */
  subscribe(subject: string, listener: (payload: string) => void): () => void;
  /** Resolves once a message has been to the server and back. Rejects with a `BusError`. */
  roundTrip(timeoutMs: number): Promise<void>;
  /** Calls `listener` whenever the connection is back after a break. */
  onReconnect(listener: () => void): void;
  /** Answers the requests that have already arrived, then disconnects. */
  close(): Promise<void>;
}

/** Rejects with a `BusError` if `pending` has not settled in time. It does not cancel the work. */
export async function withinTime<T>(pending: Promise<T>, subject: string, timeoutMs: number): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new BusError('timeout', subject)), timeoutMs);
  });
  return Promise.race([pending, late]).finally(() => clearTimeout(timer));
}
