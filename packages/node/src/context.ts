import type { Bus, ClusterSecrets, LocalClaims, NodePolicy, NodeStatus } from '@headwater/cluster';
import type { Hub, Publisher } from '@headwater/hub';
import type { Logger, Registry, Settings } from '@headwater/runtime';
import type { Limits } from '@headwater/server';
import type { Access } from './access/access.ts';
import type { Capacity } from './capacity/capacity.ts';
import type { HttpRoutes } from './http/http-port.ts';
import type { Links } from './links/links.ts';
import type { RoamingViewers } from './roaming-viewers.ts';

/** What the parts of a node, and the services built on it, have to work with. Protocols get a `ProtocolHost` instead. */
export interface NodeContext {
  readonly id: string;
  readonly role: NodeStatus['role'];
  readonly region: string;
  readonly draining: boolean;
  /** Whether the cluster may have a node of release 0.1.0. */
  readonly hasReleasedNodes: boolean;
  readonly settings: Settings;
  readonly limits: Limits;
  readonly log: Logger;
  readonly metrics: Registry;
  readonly bus: Bus;
  readonly hub: Hub;
  readonly capacity: Capacity;
  readonly links: Links;
  readonly roamingViewers: RoamingViewers;
  readonly policy: NodePolicy;
  readonly http: HttpRoutes;
  readonly access: Access;
  readonly secrets: ClusterSecrets;
  /** `task` runs when the node starts to drain, which then waits for it. */
  whileDraining(task: () => Promise<unknown>): void;
  /** `task` runs when the node has closed its sessions, and the process ends only after it. */
  beforeExit(task: () => Promise<unknown>): void;
}

/** What a publish asks of the cluster. */
export interface ClaimRequest {
  readonly path: string;
  /** The id of the encoder's session, on the node that it is connected to. */
  readonly publishId: string;
  /** Counts the publish's moves between origins. */
  readonly attempt: number;
  readonly highestEpoch: number;
  /** The publish has been live before. */
  readonly resuming: boolean;
  /** It has ended, and only its last frames are left to deliver. */
  readonly ended?: boolean;
  /** Take the path even from a publisher that is well. */
  readonly replace: boolean;
}

/** How a node wins a path for a publisher: an origin claims it, an edge pushes to an origin that does. */
export interface Ingest {
  /** Present if this node owns streams. */
  readonly localClaims?: LocalClaims;
  /**
   * Resolves to the epoch, and keeps the path until the publisher closes. Closes the publisher if the path is lost.
   * Rejects with a `Refusal`, whose reason is `taken` if another publisher has the path.
   */
  acquire(publisher: Publisher, request: ClaimRequest): Promise<number>;
}
