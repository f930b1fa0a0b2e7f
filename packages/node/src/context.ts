import type { Bus, NodePolicy, NodeStatus } from '@headwater/cluster';
import type { Logger, Registry, Settings } from '@headwater/runtime';
import type { Server } from '@headwater/server';
import type { Access } from './access/access.ts';
import type { HttpPort } from './http/http-port.ts';
import type { Links } from './links.ts';

/** What the parts of a node, and the services built on it, have to work with. */
export interface NodeContext {
  readonly id: string;
  readonly role: NodeStatus['role'];
  readonly region: string;
  readonly draining: boolean;
  readonly settings: Settings;
  readonly log: Logger;
  readonly metrics: Registry;
  readonly bus: Bus;
  readonly server: Server;
  readonly links: Links;
  readonly policy: NodePolicy;
  readonly http: HttpPort;
  readonly access: Access;
  readonly clusterSecret: string;
  /** `task` runs when the node has closed its sessions, and the process ends only after it. */
  beforeExit(task: () => Promise<void>): void;
}
