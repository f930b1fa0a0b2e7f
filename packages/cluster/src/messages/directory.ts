/** What nodes and control say to each other about who is alive and who owns which stream. */
import { Type } from 'typebox';
import { defineCall } from './call.ts';
import { Claim, Count, Empty, Identifier, NodeAddress, NodeStatus, Path } from './shapes.ts';
import { defineTopic } from './topic.ts';

/** Node ids that the asker has just failed to use. */
const Avoid = Type.Array(Identifier, { maxItems: 100 });

export const heartbeat = defineCall(
  'heartbeat',
  Type.Object({
    node: NodeStatus,
    digest: Count,
    highestEpoch: Count,
    policyVersion: Type.Optional(Count),
    policyLineageMs: Type.Optional(Count),
    /** Of the secret that the node signs with, and of its other one. Release 0.1.0 sends one only until it has joined. */
    secretFingerprint: Type.Optional(Type.String()),
    secondFingerprint: Type.Optional(Type.String()),
  }),
  Type.Object({
    /** Present when the directory disagrees with the digest: the node must report, and quote this. */
    reportAsOfMs: Type.Optional(Count),
    policyVersion: Type.Optional(Count),
    /** Of the secret that control signs with. */
    secretFingerprint: Type.Optional(Type.String()),
    /** Other nodes, which this one can ask whether it alone has lost control. */
    neighbours: Type.Optional(Type.Array(Type.Pick(NodeAddress, ['host', 'httpPort']), { maxItems: 8 })),
    /** A process that started later has the same id. */
    duplicate: Type.Optional(Type.Boolean()),
    /** Whether any node is of release 0.1.0. Control of that release does not say. */
    hasReleasedNodes: Type.Optional(Type.Boolean()),
  }),
);

/** A node of release 0.1.0 is about to be ready, which is sooner than the others' next heartbeats. */
export const releasedNodeStarting = defineTopic('released', Empty);

/** One page of all that a node owns. The reply has the claims that outrank any of them. */
export const report = defineCall(
  'report',
  Type.Object({ node: Identifier, asOfMs: Count, claims: Type.Array(Claim), last: Type.Boolean() }),
  Type.Object({ outranking: Type.Array(Claim) }),
);

export const leave = defineCall('leave', Type.Object({ node: Identifier, startedAtMs: Count }), Empty);

export const claim = defineCall(
  'claim',
  Type.Object({
    ...Type.Omit(Claim, ['epoch']).properties,
    /** The new epoch must be higher. */
    highestEpoch: Count,
    /** The publish has been live before, through another origin or link. */
    resuming: Type.Boolean(),
    /** The claim that stood in the way last time. With `replace`, it loses even if its publisher is well. */
    rival: Type.Optional(Type.Object({ epoch: Count, waitedMs: Count, replace: Type.Boolean() })),
  }),
  Type.Object({
    outcome: Type.Enum(['granted', 'held', 'wait']),
    /** The epoch granted, or that of the claim in the way. */
    epoch: Type.Optional(Count),
  }),
);

export const release = defineCall('release', Type.Object({ path: Path, epoch: Count }), Empty);

export const locate = defineCall(
  'locate',
  Type.Object({ path: Path, node: Identifier, region: Identifier, highestEpoch: Count, avoid: Avoid }),
  Type.Object({
    /** Absent when nobody publishes the path. */
    location: Type.Optional(
      Type.Object({
        epoch: Count,
        origin: NodeAddress,
        /** The edge that pulls for the asker's region, unless that is the asker. */
        via: Type.Optional(NodeAddress),
      }),
    ),
  }),
);

/** Keeps a request under NATS's 1 MiB message limit, and its answering under a millisecond or two. */
export const PATHS_PER_RECHECK = 200;

/** `locate` in brief, for many paths at once. The reply is in their order. Control of release 0.1.0 does not serve it. */
export const recheck = defineCall(
  'recheck',
  Type.Object({ paths: Type.Array(Path, { maxItems: PATHS_PER_RECHECK }), node: Identifier, region: Identifier }),
  Type.Object({
    paths: Type.Array(
      Type.Object({
        location: Type.Optional(Type.Object({ epoch: Count, origin: Identifier, via: Type.Optional(Identifier) })),
        /** Nobody publishes the path, but it has a source, which is tried for as long as someone keeps asking. */
        hasSource: Type.Optional(Type.Boolean()),
      }),
    ),
  }),
);

export const BULLETIN_MS = 500;

/**
 * From each replica of control, every `BULLETIN_MS`: the paths that have got an owner or a source since its last one.
 * Unlike other events these are numbered, so a node can tell that it has missed none and need not ask.
 */
export const bulletin = defineTopic(
  'bulletin',
  Type.Object({ replica: Identifier, number: Count, paths: Type.Array(Path) }),
);

/** The nearest, least loaded node of a role. */
export const choose = defineCall(
  'choose',
  Type.Object({
    role: Type.Enum(['origin', 'edge']),
    region: Identifier,
    avoid: Avoid,
    /** It is for a push whose publish is live already. */
    resuming: Type.Optional(Type.Boolean()),
  }),
  Type.Object({ node: Type.Optional(NodeAddress) }),
);

/** Control asks an owner about its publisher. */
export const probe = defineCall(
  'probe',
  Type.Object({ path: Path, publishId: Identifier }),
  Type.Object({
    /** Absent if that publish is not there. */
    silentMs: Type.Optional(Count),
    /** The publish is ending or between two links, so a newcomer should ask again in a moment. */
    unsettled: Type.Optional(Type.Boolean()),
  }),
);

/** Keyed by path. `claim` is its new owner, if any; `voidedEpoch` is that of a claim found to be outranked. */
export const ownerChanged = defineTopic(
  'owner',
  Type.Object({ claim: Type.Optional(Claim), voidedEpoch: Type.Optional(Count) }),
);
