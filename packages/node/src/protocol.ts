/** What a protocol is to a node, and all that a node is to a protocol. CONTRIBUTING.md says how to add one. */
import type { Server } from 'node:net';
import type { NodeAddress } from '@headwater/cluster';
import type { AdmitOptions, Marker, Publisher, SessionHost, SessionRequest, Viewer } from '@headwater/hub';
import type { Logger, Registry, SettingKey, Settings } from '@headwater/runtime';
import type { Connection, Limits, LinkHandler } from '@headwater/server';
import type { Batch, BatchOptions, Output, Reader } from '@headwater/stream';
import type { HlsPositions } from './hls-positions.ts';
import type { HttpRoutes } from './http/http-port.ts';
import type { RoamingViewers } from './roaming-viewers.ts';

/**
 * A stream's address by each way that a protocol offers, under the name that `/v1/route` gives it. `{path}` stands for
 * the stream's path, percent-encoded, and `{rawPath}` for the path as it is. Routing fills those in and reads no more.
 */
export type Urls = Readonly<Record<string, string>>;

export interface Protocol {
  readonly name: string;
  /** Opens its ports, or adds its routes to the HTTP port. */
  start(node: ProtocolHost): Promise<Urls>;
  /** Adds marks to each publish whose encoder is connected to this node, whatever protocol that encoder speaks. */
  markerFor?(publisher: Publisher, node: ProtocolHost): Marker;
  /** Where a draining node should send one of this protocol's clients. Undefined for any other session. */
  reconnectUrl?(session: Publisher | Viewer, other: NodeAddress): string | undefined;
}

/** Frames are reached only through a session or a check, by when access, takeover, the claim and limits have all run. */
export interface ProtocolHost extends SessionHost {
  readonly role: 'origin' | 'edge' | 'both';
  readonly settings: Settings;
  readonly limits: Limits;
  readonly log: Logger;
  readonly metrics: Registry;
  readonly http: HttpRoutes;
  /** The host by which others reach this node. */
  readonly host: string;
  readonly draining: boolean;
  readonly sessionCount: number;
  /** Whether the cluster may have a node of release 0.1.0, which must understand every mark. */
  readonly hasReleasedNodes: boolean;

  /** Binds `server` until the node exits, and resolves to the port. `setting` names the port in errors. */
  listen(server: Server, port: number, setting?: SettingKey): Promise<number>;
  /** `task` runs when the node starts to drain, and the node goes on answering until it is done, or the time is up. */
  whileDraining(task: () => Promise<unknown>): void;
  /** The edge that routing would give a client of this region, apart from this node and those named. */
  chooseOtherEdge(avoid: readonly string[]): Promise<NodeAddress | undefined>;
  /** `task` runs when the node has closed its sessions, and the process ends only after it. */
  beforeExit(task: () => Promise<unknown>): void;

  /** For a viewer that makes many requests, as over HLS: checks the address and the token of one. Throws a `Refusal`. */
  checkViewer(request: Pick<SessionRequest, 'path' | 'query' | 'address'>): Promise<ViewerCheck>;
  /** Lets such a viewer go on at any node. A kick on one node then holds on all. */
  resumeTokenFor(viewer: Viewer, askedPath: string): string;
  /** The stream that a viewer has been admitted to, for a reader that several viewers share. */
  streamOf(viewer: Viewer): SharedStream;
  /**
   * Keeps memory for a stream's HLS until `release`, if the node has a budget. `stop` is called if memory runs out all the
   * same. Throws a `Refusal` if there is no room.
   */
  reserveMuxer(path: string, stop: () => void): { readonly maxBytes: number; release(): void } | undefined;
  /** The `hlsContainer` of the path's app. Undefined leaves the choice to the node. */
  hlsContainerOf(path: string): 'fmp4' | 'ts' | undefined;
  readonly hlsPositions: HlsPositions;
  readonly roamingViewers: RoamingViewers;

  /** For RTMP, whose encoders may log in before they name a stream. Throws a `Refusal`. */
  checkLogin(connection: Connection): Promise<void>;
  /** For RTMP too, which carries the links between nodes. */
  readonly links: LinkHandler & { listening(port: number, tls: boolean): void };
}

/** The right to read one stream. */
export interface SharedStream {
  readonly path: string;
  readonly isLive: boolean;
  read(output: Output<Batch>, options: BatchOptions): Reader;
}

/** A request that has passed the checks which need no webhook. */
export interface ViewerCheck {
  readonly needsPlayToken: boolean;
  /** Nothing is asked of this stream's viewers, so a shared cache may hold its media. */
  readonly isPublic: boolean;
  /** Undefined if a webhook decides who may play, so that the request must also bring a resume token. */
  readonly stream: SharedStream | undefined;
  /** False from the moment that the play token expires or is revoked, or the app's policy changes. Costs next to nothing. */
  holds(): boolean;
  /** Throws a `Refusal` if the token is not for this path, or its viewer has been kicked. */
  resume(resumeToken: string): ResumedViewer;
}

/** A viewer that some node has admitted. */
export interface ResumedViewer {
  /** The same on every node. */
  readonly id: string;
  /** Undefined if the webhook must be asked again, which `admit` does. */
  readonly stream: SharedStream | undefined;
  /** Gives it a session on this node. */
  admit(request: SessionRequest, options?: AdmitOptions<Viewer>): Promise<Viewer>;
}
