export type { Batch, Position } from './batch.ts';
export type { FollowFrom } from './follower.ts';
export { withHeader } from './headers.ts';
export type { Marker } from './marks.ts';
export { defaultTracks, type Format, type Selection } from './rendition.ts';
export { Renditions } from './renditions.ts';
export { type Feed, Stream, type StreamOptions, type Watch } from './stream.ts';
export type { Output } from './subscription.ts';
export { Ticker } from './ticker.ts';
