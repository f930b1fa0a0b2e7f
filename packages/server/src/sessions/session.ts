import { randomBytes } from 'node:crypto';

/** The other end of a connection. */
export interface Peer {
  /** Its IP address. */
  readonly address: string;
  /** Such as `rtmp`. */
  readonly protocol: string;
}

export interface SessionRequest extends Peer {
  readonly path: string;
  readonly query: URLSearchParams;
  /** What an RTMP client sent in `connect`: `app`, `tcUrl`, `flashVer` and so on. */
  readonly properties?: Readonly<Record<string, unknown>>;
  /** Asks the client to connect again elsewhere; false if it never said that it can. */
  readonly requestReconnect?: (url?: string) => boolean;
}

/** There is no error when the client left or the stream ended. */
export type CloseListener = (error: Error | undefined) => void;

/** One client's use of one path, from its request to its end: a publisher or a viewer, over any protocol. */
export abstract class Session {
  abstract readonly role: 'publisher' | 'viewer';
  readonly id = randomBytes(12).toString('hex');
  readonly startedAt = new Date();
  readonly address: string;
  readonly protocol: string;
  readonly query: URLSearchParams;
  readonly properties: Readonly<Record<string, unknown>>;

  readonly #request: SessionRequest;
  readonly #closeListeners: CloseListener[] = [];
  #abort: AbortController | undefined;
  #path: string;
  #admitted = false;
  #link = false;
  #outcome: { readonly error: Error | undefined } | undefined;

  constructor(request: SessionRequest) {
    this.#request = request;
    this.#path = request.path;
    this.address = request.address;
    this.protocol = request.protocol;
    this.query = request.query;
    this.properties = request.properties ?? {};
  }

  /** Media bytes received from a publisher, or sent to a viewer. */
  abstract get bytes(): number;

  /** The path asked for and, once admitted, the path given. */
  get path(): string {
    return this.#path;
  }

  get admitted(): boolean {
    return this.#admitted;
  }

  /** Whether the client is another server, which exchanges frames with their positions. */
  get link(): boolean {
    return this.#link;
  }

  get closed(): boolean {
    return this.#outcome !== undefined;
  }

  /** Aborts when the session closes. */
  get signal(): AbortSignal {
    if (!this.#abort) {
      const abort = new AbortController();
      this.#abort = abort;
      this.onClose((error) => abort.abort(error));
    }
    return this.#abort.signal;
  }

  /** Calls `listener` when the session closes, or at once if it has. */
  onClose(listener: CloseListener): void {
    if (this.#outcome) listener(this.#outcome.error);
    else this.#closeListeners.push(listener);
  }

  /** Sends Enhanced RTMP's reconnect request. Returns false if the client did not declare support for it. */
  requestReconnect(url?: string): boolean {
    return !this.closed && (this.#request.requestReconnect?.(url) ?? false);
  }

  /** Ends the session. A `Refusal` is explained to the client. Later calls do nothing. */
  close(error?: Error): void {
    if (this.#outcome) return;
    this.#outcome = { error };
    this.leaveStream();
    for (const listener of this.#closeListeners.splice(0)) listener(error);
  }

  /** @internal */
  admit(path: string, link: boolean): void {
    this.#path = path;
    this.#link = link;
    this.#admitted = true;
  }

  protected abstract leaveStream(): void;
}
