export { Agent, type LocalClaims } from './agent.ts';
export { announce } from './announce.ts';
export { type Bus, BusError } from './bus/bus.ts';
export { EncryptedBus } from './bus/encrypted-bus.ts';
export { LocalBus } from './bus/local-bus.ts';
export { ClusterSecrets, Secret, WRONG_SECRET } from './credentials/cluster-secret.ts';
export { hideSecrets, holdsOwnSecret } from './credentials/hide-secrets.ts';
export { PlayTokens } from './credentials/play-tokens.ts';
export * from './credentials/publish-keys.ts';
export { isSameSecret } from './credentials/same-secret.ts';
export { type Ticket, Tickets } from './credentials/tickets.ts';
export { IndexedPolicy } from './indexed-policy.ts';
export type { Call, ReplyOf, RequestOf } from './messages/call.ts';
export type { HlsPosition } from './messages/hls.ts';
export * as messages from './messages/index.ts';
export {
  AppDefaults,
  AppPolicy,
  appOf,
  creationTimeOf,
  POLICY_COLLECTIONS,
  type Policy,
  type PolicyChange,
  type PolicyCollection,
  type PolicyStep,
  type Restream,
  type Source,
  Webhooks,
  wasCreatedEarlier,
} from './messages/policy.ts';
export * from './messages/recordings.ts';
export * from './messages/reports.ts';
export * from './messages/shapes.ts';
export { encodeMessage } from './messages/wire.ts';
export { NodePolicy } from './node-policy.ts';
export { fetchPolicy, PAGE_CHARACTERS, policyPageOf } from './policy-pages.ts';
export { type ListRange, RecordList } from './record-list.ts';
export * from './timing.ts';
