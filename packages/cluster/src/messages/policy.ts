/** The part of the configuration that every node holds, so that it can admit viewers without asking control. */
import { type Static, Type } from 'typebox';
import { defineCall } from './call.ts';
import { RecordingPolicy } from './recordings.ts';
import { Count, Empty, Identifier, Path } from './shapes.ts';
import { defineTopic } from './topic.ts';

const Addresses = (description: string) =>
  Type.Optional(Type.Array(Type.String({ maxLength: 64 }), { maxItems: 1000, description }));
const HookUrl = (description: string) => Type.Optional(Type.String({ maxLength: 2048, description }));

export const Webhooks = Type.Object({
  onPublish: HookUrl('Admits a publisher by answering 2xx.'),
  onPlay: HookUrl('Admits a viewer by answering 2xx.'),
  onPublishDone: HookUrl('Told when a publisher has ended.'),
  onPlayDone: HookUrl('Told when a viewer has ended.'),
  format: Type.Optional(
    Type.Enum(['json', 'nginx'], { description: "Default json; nginx sends nginx-rtmp's form fields." }),
  ),
  secret: Type.Optional(
    Type.String({
      minLength: 16,
      maxLength: 256,
      description: 'Signs each request. If left out, one is made and shown once.',
    }),
  ),
  timeoutMs: Type.Optional(Type.Integer({ minimum: 100, maximum: 9000, description: 'Default 3000.' })),
});
export type Webhooks = Static<typeof Webhooks>;

/** The rules for paths whose first segment is the app's name. What is left out comes from the node's settings. */
export const AppPolicy = Type.Object({
  publishAuth: Type.Optional(
    Type.Enum(['open', 'key', 'password'], {
      description: "With password, encoders give a key through Adobe's login.",
    }),
  ),
  playAuth: Type.Optional(Type.Enum(['open', 'token'])),
  takeover: Type.Optional(Type.Enum(['refuse', 'replace', 'standby'])),
  publishAllow: Addresses('If given, only these addresses and CIDR ranges may publish.'),
  publishDeny: Addresses('These may never publish.'),
  playAllow: Addresses('If given, only these may play.'),
  playDeny: Addresses('These may never play.'),
  hlsContainer: Type.Optional(
    Type.Enum(['fmp4', 'ts'], {
      description: 'The segments of HLS for viewers that do not ask with ?container=. If left out, the node chooses.',
    }),
  ),
  tickMs: Type.Optional(
    Type.Integer({
      minimum: 0,
      maximum: 1000,
      description: 'How often its streams write to their viewers. Longer costs less CPU and adds delay; 0 is no tick.',
    }),
  ),
  webhooks: Type.Optional(Webhooks),
  recording: Type.Optional(RecordingPolicy),
});
export type AppPolicy = Static<typeof AppPolicy>;

const { publishAuth, playAuth, takeover } = Type.Required(AppPolicy).properties;
/** The settings of a node that stand in for what a policy leaves out. */
export const AppDefaults = Type.Object({ publishAuth, playAuth, takeover, tickMs: Count });

export const describeDefaults = defineCall('defaults', Empty, AppDefaults);

export function appOf(path: string): string {
  return path.split('/', 1)[0] ?? '';
}

export const Restream = Type.Object({ id: Identifier, path: Path, url: Type.String(), createdAt: Type.String() });
export type Restream = Static<typeof Restream>;

export const Source = Type.Object({ ...Restream.properties, onDemand: Type.Boolean() });
export type Source = Static<typeof Source>;

/** Every record in these lists has an `id`, under which it is stored. */
export const Policy = Type.Object({
  /** Only grows. 0 until something has been configured. */
  version: Count,
  /**
   * The configuration's creation time: one record, made by the first write to an empty store. A store that loses its
   * data and is written to again gets a later time, which shows the loss even once its version has overtaken the
   * nodes'. Heartbeats carry the time as `policyLineageMs`. Stored data and released nodes depend on both names.
   */
  lineage: Type.Array(Type.Object({ id: Identifier, startedAtMs: Count })),
  apps: Type.Array(Type.Object({ id: Type.String(), ...AppPolicy.properties })),
  restreams: Type.Array(Restream),
  sources: Type.Array(Source),
  /** Revoked keys are listed explicitly, so that a key lost with the store's data is not mistaken for a revoked one. */
  revokedKeys: Type.Array(Type.Object({ id: Identifier, revokedAtMs: Count })),
  /** At most one. Play tokens are signed by generation `current`, and valid from generation `oldest` on. */
  tokenKeys: Type.Array(Type.Object({ id: Identifier, current: Count, oldest: Count })),
});
export type Policy = Static<typeof Policy>;

export const POLICY_COLLECTIONS = ['lineage', 'apps', 'restreams', 'sources', 'revokedKeys', 'tokenKeys'] as const;
export type PolicyCollection = (typeof POLICY_COLLECTIONS)[number];

/** Sets a record, or deletes it if `record` is absent. */
export type PolicyChange = {
  [Name in PolicyCollection]: { collection: Name; id: string; record?: Policy[Name][number] };
}[PolicyCollection];
const PolicyChange = Type.Unsafe<PolicyChange>(
  Type.Union(
    POLICY_COLLECTIONS.map((name) =>
      Type.Object({
        collection: Type.Literal(name),
        id: Type.String(),
        record: Type.Optional(Policy.properties[name].items),
      }),
    ),
  ),
);

/** What turns one version of the policy into the next. It applies to the version `from` and to no other. */
const PolicyStep = Type.Object({ from: Count, version: Count, changes: Type.Array(PolicyChange) });
export type PolicyStep = Static<typeof PolicyStep>;

/**
 * Whether the held policy was created before the other. If so, the other comes from a store that has lost data, and
 * must not replace the held one even if its version is higher.
 */
export function wasCreatedEarlier(heldMs: number | undefined, otherMs: number | undefined): boolean {
  return heldMs !== undefined && otherMs !== undefined && heldMs < otherMs;
}

/** In Unix milliseconds. Undefined until something has been configured. */
export function creationTimeOf(policy: Policy | undefined): number | undefined {
  return policy?.lineage[0]?.startedAtMs;
}

const PolicyPage = Type.Object({ version: Count, text: Type.String(), last: Type.Boolean() });

/** A slice of the encoded policy. Every node answers it, and so does control, for nodes of release 0.1.0. */
export const policyPage = defineCall('policy', Type.Object({ offset: Count }), PolicyPage);

/** A slice of one version, whatever has changed since. Later slices are asked of the replica that gave the first. */
export const policySnapshot = defineCall(
  'snapshot',
  Type.Object({ offset: Count, version: Type.Optional(Count) }),
  Type.Object({ ...PolicyPage.properties, replica: Identifier }),
);

/** The steps since a version, as many as fit. `steps` is absent if the node has to fetch the whole policy. */
export const policySteps = defineCall(
  'steps',
  Type.Object({ from: Count }),
  Type.Object({ steps: Type.Optional(Type.Array(PolicyStep)), last: Type.Boolean() }),
);

const PolicyNotice = Type.Object({
  version: Count,
  step: Type.Optional(PolicyStep),
  replica: Identifier,
  spreadMs: Type.Integer({ minimum: 1, maximum: 1000 }),
});
export type PolicyNotice = Static<typeof PolicyNotice>;

/** From a control replica to all nodes: get this version, and send `policyHeld` within `spreadMs`. */
export const policyNotice = defineTopic('policy', PolicyNotice);

/** The version that is in force on a node. Its key is the replica that asked. */
export const policyHeld = defineTopic('held', Type.Object({ node: Identifier, version: Count }));

/** Answered once the node has this version. */
export const syncPolicy = defineCall('sync', Type.Object({ version: Count }), Empty);

/**
 * Checks a publish key by its hash, so that the key itself is never sent over the bus. `path` is absent for a wrong
 * key.
 */
export const checkKey = defineCall(
  'key',
  Type.Object({ id: Identifier, hash: Type.String() }),
  Type.Object({ path: Type.Optional(Path) }),
);

/** What Adobe's password scheme needs to check a key. The verifier is sealed with the cluster secret. */
export const keyVerifier = defineCall(
  'verifier',
  Type.Object({ id: Identifier }),
  Type.Object({ key: Type.Optional(Type.Object({ path: Path, salt: Type.String(), sealedVerifier: Type.String() })) }),
);
