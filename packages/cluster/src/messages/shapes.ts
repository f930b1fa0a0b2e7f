import { type Static, Type } from 'typebox';

/** Safe in subjects, keys and metric labels. */
export const Identifier = Type.String({ pattern: '^[A-Za-z0-9_-]{1,80}$' });
export const Path = Type.String({ minLength: 1, maxLength: 65_536 });
export const Count = Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER });
export const Empty = Type.Object({});

/** How to reach a node: other members at `host` and its ports, clients at the URLs. */
export const NodeAddress = Type.Object({
  id: Identifier,
  host: Type.String(),
  port: Count,
  /** Whether `port` speaks TLS. */
  tls: Type.Optional(Type.Boolean()),
  httpPort: Count,
  rtmpUrl: Type.String(),
  httpUrl: Type.String(),
  /** Serves all that `httpUrl` does. Absent if the node has no HTTPS, as in release 0.1.0. */
  httpsUrl: Type.Optional(Type.String()),
  /**
   * A stream's address by each of the node's protocols. `{path}` stands for its path, percent-encoded, and `{rawPath}`
   * for the path as it is. Release 0.1.0 sends none.
   */
  urls: Type.Optional(Type.Record(Type.String({ maxLength: 40 }), Type.String(), { maxProperties: 40 })),
});
export type NodeAddress = Static<typeof NodeAddress>;

const Budget = Type.Object({
  used: Count,
  limit: Count,
  full: Type.Boolean({ description: 'An average newcomer would be refused, so routing leaves the node out.' }),
});

export const NodeLoad = Type.Object({
  connections: Count,
  /** A node that is full in any way gives no more than `connections`, which control of every release understands. */
  maxConnections: Count,
  publishers: Count,
  viewers: Count,
  links: Count,
  inBitsPerSecond: Count,
  outBitsPerSecond: Count,
  cpu: Type.Number({ description: 'Share of one core, where 1 is all of it.' }),
  budgets: Type.Optional(
    Type.Object(
      { connections: Budget, memory: Type.Optional(Budget), bandwidth: Type.Optional(Budget) },
      { description: 'Memory is in bytes, and bandwidth in bits a second. Nodes of release 0.1.0 have none.' },
    ),
  ),
});
export type NodeLoad = Static<typeof NodeLoad>;

export const NodeStatus = Type.Object({
  ...NodeAddress.properties,
  role: Type.Enum(['origin', 'edge', 'both']),
  region: Identifier,
  state: Type.Enum(['starting', 'ready', 'draining']),
  startedAtMs: Count,
  load: NodeLoad,
  /** To NATS and back. Release 0.1.0 sends none. */
  roundTripMs: Type.Optional(Count),
  /** What it can do that others must be sure of before they rely on it. Release 0.1.0 sends none. */
  features: Type.Optional(Type.Array(Identifier, { maxItems: 40 })),
});
export type NodeStatus = Static<typeof NodeStatus>;

/** It says where its HLS has got to, and packages segment marks that release 0.1.0 does not. */
export const HLS_FEATURE = 'hls-2';

export function isReleasedNode({ features }: Pick<NodeStatus, 'features'>): boolean {
  return !features?.includes(HLS_FEATURE);
}

/** One node's ownership of one path. */
export const Claim = Type.Object({
  path: Path,
  node: Identifier,
  epoch: Count,
  publishId: Identifier,
  /** Counts a publish's moves between origins, so that a late request from an earlier move cannot win. */
  attempt: Count,
});
export type Claim = Static<typeof Claim>;

/**
 * Stands for a node's claims in its heartbeat. No two claims have the same epoch, so a sum of epochs will do.
 * Control's Redis scripts keep the same sum as claims come and go, and must change with this.
 */
export function digestOf(claims: Iterable<Pick<Claim, 'epoch'>>): number {
  let digest = 0;
  for (const { epoch } of claims) digest += (epoch % 2 ** 32) + 1;
  return digest;
}
