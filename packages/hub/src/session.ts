import { randomBytes } from 'node:crypto';
import type { ClientSupport } from './tracks.ts';

/** The key of the method that admits a session. The package does not export it. */
export const admit = Symbol('admit');

/** The other end of a connection. */
export interface Peer {
  /** Its IP address. */
  readonly address: string;
  /** Such as `rtmp`. */
  readonly protocol: string;
}

/** A client's request to publish or play, as its protocol has understood it. */
export interface SessionRequest extends Peer {
  readonly path: string;
  /** Holds the key or token, and any choice of tracks. */
  readonly query: URLSearchParams;
  /** What the client said about itself. Hooks and webhooks see it; the hub does not read it. */
  readonly properties?: Readonly<Record<string, unknown>>;
  /** RTMP's `publish` or `play` as it came, for webhooks that imitate nginx-rtmp. */
  readonly command?: { readonly name: string; readonly args: readonly unknown[] };
  readonly supports?: ClientSupport;
  /** The protocol's own object for the connection, for hooks that know the protocol. */
  readonly connection?: Peer;
  /** Asks the client to connect again, to the node with this base URL if one is given. False if it cannot be asked. */
  readonly requestReconnect?: (url?: string) => boolean;
}

/** The library's `Limits` describes each. */
export interface HubLimits {
  readonly pathBytes: number;
  readonly setupMs: number;
  readonly publisherSilenceMs: number;
  readonly messageBytes: number;
  readonly amfDepth: number;
  readonly consumerBytes: number;
  readonly connections: number;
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
  /** From both parts of the URL, wherever the client cut it. */
  readonly query: URLSearchParams;
  /** What the client said about itself as it connected, such as `tcUrl` and `flashVer`. */
  readonly properties: Readonly<Record<string, unknown>>;
  readonly connection: Peer | undefined;

  protected readonly request: SessionRequest;
  readonly #closeListeners: CloseListener[] = [];
  #abort: AbortController | undefined;
  #path: string;
  #admitted = false;
  #link = false;
  #outcome: { readonly error: Error | undefined } | undefined;

  constructor(request: SessionRequest) {
    this.request = request;
    this.#path = request.path;
    this.address = request.address;
    this.protocol = request.protocol;
    this.query = request.query;
    this.properties = request.properties ?? {};
    this.connection = request.connection;
  }

  /** Media bytes received from a publisher, or sent to a viewer. */
  abstract get bytes(): number;

  /** The path asked for and, once admitted, the path given. */
  get path(): string {
    return this.#path;
  }

  get command(): SessionRequest['command'] {
    return this.request.command;
  }

  get admitted(): boolean {
    return this.#admitted;
  }

  /** Whether the client is another node, which exchanges frames with their positions. */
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

  /** Asks the client to connect again, to `url` if given. Returns false if it did not declare support for that. */
  requestReconnect(url?: string): boolean {
    return !this.closed && (this.request.requestReconnect?.(url) ?? false);
  }

  /** Ends the session. A `Refusal` is explained to the client. Later calls do nothing. */
  close(error?: Error): void {
    if (this.#outcome) return;
    this.#outcome = { error };
    this.leaveStream(error);
    for (const listener of this.#closeListeners.splice(0)) {
      try {
        listener(error);
      } catch (thrown) {
        // Uncaught, as from any listener in Node, but not before the others have cleaned up.
        queueMicrotask(() => {
          throw thrown;
        });
      }
    }
  }

  [admit](path: string, link: boolean): void {
    this.#path = path;
    this.#link = link;
    this.#admitted = true;
  }

  protected requireAdmission(): void {
    if (!this.#admitted) throw new Error(`the ${this.role} has not been admitted`);
  }

  protected abstract leaveStream(error: Error | undefined): void;
}
