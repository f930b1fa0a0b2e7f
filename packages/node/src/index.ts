export { defaultPublishAuth } from './access/app-rules.ts';
export { baseUrl, reachableHost } from './addresses.ts';
export type { NodeContext } from './context.ts';
export { answerText } from './http/answers.ts';
export type { HttpRequest } from './http/http-port.ts';
export type { ClaimRequest, Ingest } from './ingest.ts';
export { MediaNode, type MediaNodeOptions } from './media-node.ts';
