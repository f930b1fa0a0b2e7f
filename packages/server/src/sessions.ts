/** The library's view of the hub's sessions. Whatever is named here is public, and has to be kept. */
import type * as hub from '@headwater/hub';
import type { AmfObject, AmfValue } from '@headwater/media';
import type { Callable } from './rtmp/calls.ts';

/** A client's RTMP connection. It may carry several publishers and viewers. */
export interface Connection extends hub.Peer, Callable {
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

type SessionMember =
  | 'role'
  | 'id'
  | 'startedAt'
  | 'address'
  | 'protocol'
  | 'query'
  | 'properties'
  | 'bytes'
  | 'path'
  | 'admitted'
  | 'closed'
  | 'signal'
  | 'onClose'
  | 'requestReconnect'
  | 'close';

/** A client that sends a stream. It is on standby, and its frames are discarded, until it goes live. */
export interface Publisher
  extends Pick<hub.Publisher, SessionMember | 'live' | 'headers' | 'silentMs' | 'frames' | 'send'> {
  /** Undefined unless the client came by RTMP. */
  readonly connection: Connection | undefined;
  /**
   * Calls `listener` with what `frames()` would give, one frame at a time, waiting for any promise that it returns. If
   * it throws, rejects, hangs or falls behind, the publisher is closed. Returns the function that turns it off.
   */
  onFrame(listener: hub.FrameListener): () => void;
  /** Leaves standby, and takes the path from whoever feeds it. */
  goLive(): void;
}

/** A client that receives a stream. */
export interface Viewer extends Pick<hub.Viewer, SessionMember | 'droppedFrames'> {
  /** Undefined unless the client came by RTMP. */
  readonly connection: Connection | undefined;
}

export type PublishDecision = Pick<hub.PublishDecision, 'path' | 'replace' | 'standby'>;
export type PlayDecision = Pick<hub.PlayDecision, 'path'>;

/** The same object, as the library shows it. Every connection in a library server's hub is an RTMP one. */
export function exposed(session: hub.Publisher): Publisher;
export function exposed(session: hub.Viewer): Viewer;
export function exposed(session: hub.Publisher | hub.Viewer): Publisher | Viewer;
export function exposed(session: hub.Publisher | hub.Viewer): Publisher | Viewer {
  return session as Publisher | Viewer;
}

// Release 0.1.0 declared both as classes that are exported as types alone, so programs may name `typeof Publisher`.
export declare const Publisher: { readonly prototype: Publisher; new (): Publisher };
export declare const Viewer: { readonly prototype: Viewer; new (): Viewer };
