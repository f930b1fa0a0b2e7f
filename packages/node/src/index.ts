export { defaultPublishAuth } from './access/app-rules.ts';
export { baseUrl, reachableHost } from './addresses.ts';
export type { ClaimRequest, Ingest, NodeContext } from './context.ts';
export { answerText } from './http/answers.ts';
export type { HttpRequest } from './http/http-port.ts';
export type { PullLink, PushLink } from './links/link.ts';
export { MediaNode, type MediaNodeOptions } from './media-node.ts';
export type { Protocol, ProtocolHost } from './protocol.ts';
export { PROTOCOLS } from './protocols/index.ts';
