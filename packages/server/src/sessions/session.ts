import { randomBytes } from 'node:crypto';
import type { AmfObject, AmfValue } from '@headwater/media';
import type { Callable } from '../rtmp/calls.ts';

/** The other end of a connection. */
export interface Peer {
  /** Its IP address. */
  readonly address: string;
  /** Such as `rtmp`. */
  readonly protocol: string;
}

/** A client's RTMP connection. It may carry several publishers and viewers. */
export interface Connection extends Peer, Callable {
  /** The first part of the path, as sent in `connect`. It may end in a query. */
  readonly app: string;
  /** The command object of `connect`: `tcUrl`, `flashVer` and so on. */
  readonly properties: AmfObject;
  /** The values that followed it. */
  readonly args: readonly AmfValue[];
  /** Yours, for what one hook wants to leave for a later one. */
  readonly state: Record<string, unknown>;
  /** All bytes so far, the handshake included. */
  readonly bytesReceived: number;
  readonly closed: boolean;
  /** Ends the connection with all its sessions. Later calls do nothing. */
  close(error?: Error): void;
}

export interface SessionRequest extends Peer {
  readonly path: string;
  readonly query: URLSearchParams;
  /** What an RTMP client sent in `connect`: `app`, `tcUrl`, `flashVer` and so on. */
  readonly properties?: Readonly<Record<string, unknown>>;
  readonly connection?: Connection;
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
  /** From both parts of the URL, wherever the client cut it. */
  readonly query: URLSearchParams;
  /** What an RTMP client sent in `connect`. */
  readonly properties: Readonly<Record<string, unknown>>;
  /** Undefined unless the client came by RTMP. */
  readonly connection: Connection | undefined;

  readonly #request: SessionRequest;
  readonly #closeListeners: CloseListener[] = [];
  #abort: AbortController | undefined;
  #path: string;
  #admitted = false;
  #link = false;
  #outcome: { readonly error: Error | undefined } | undefined;

  /** @internal */
  constructor(request: SessionRequest) {
    this.#request = request;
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

  get admitted(): boolean {
    return this.#admitted;
  }

  /** @internal Whether the client is another server, which exchanges frames with their positions. */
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

  /** @internal */
  admit(path: string, link: boolean): void {
    this.#path = path;
    this.#link = link;
    this.#admitted = true;
  }

  /** @internal */
  protected abstract leaveStream(): void;
}
