export type { BackfillRange, BackfillRequest, FetchEarlier } from './backfill.ts';
export { type Batch, type Position, withHeader } from './batch.ts';
export { endMark } from './marks.ts';
export { Meter, type Sample, type TrackSample } from './meter.ts';
export type {
  BatchOptions,
  DrainingOutput,
  Gap,
  Output,
  OutputWatch,
  Reader,
  ReaderLabel,
  SheddingOptions,
  Start,
} from './reader.ts';
export { asFrames, defaultTracks, type Format, SerializerPool, type TrackSelection } from './serializer.ts';
export { type Feed, gracePeriods, Stream, type StreamOptions } from './stream.ts';
export { Ticker } from './ticker.ts';
