export type { RecordingFragment } from './file-muxer.ts';
export {
  HlsMuxer,
  type HlsMuxerBatch,
  type HlsMuxerOptions,
  type Lookup,
  type NextSegment,
  type PlaylistView,
} from './hls-muxer.ts';
export type { Counters } from './mark.ts';
export { MovieIndex } from './mp4/movie-index.ts';
export { RecordingMuxer, type RecordingMuxerOptions } from './recording-muxer.ts';
export { SegmentMarker, type SegmentMarkerOptions } from './segment-marker.ts';
export { FIRST_SEGMENTS, type Start, type TimeShift } from './start.ts';
export { type Audience, type Container, MAIN, type Variant } from './variant.ts';
