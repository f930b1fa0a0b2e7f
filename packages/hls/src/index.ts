export { type Counters, countersAt } from './counters.ts';
export { type Lookup, Packager, type PackagerBatch, type PackagerOptions } from './packager.ts';
export { type RecordingFragment, RecordingMuxer, type RecordingMuxerOptions } from './recording-muxer.ts';
export { SegmentMarker, type SegmentMarkerOptions } from './segment-marker.ts';
