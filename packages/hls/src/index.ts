export { HlsMuxer, type HlsMuxerBatch, type HlsMuxerOptions, type Lookup, type NextSegment } from './hls-muxer.ts';
export { type Counters, countersAt } from './mark.ts';
export { type RecordingFragment, RecordingMuxer, type RecordingMuxerOptions } from './recording-muxer.ts';
export { SegmentMarker, type SegmentMarkerOptions } from './segment-marker.ts';
