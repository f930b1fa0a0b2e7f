export { adtsHeaders, type FrameHeader, latmHeaders } from './aac.ts';
export { AnnexBWriter } from './annex-b.ts';
export { opusDescriptors, opusHeader } from './opus.ts';
export { TICKS_PER_SECOND } from './packet.ts';
export {
  type PesEvent,
  type TransportEvent,
  type TransportProblem,
  TransportReader,
  type TransportReaderOptions,
} from './reader.ts';
export { type Descriptor, DescriptorTag, type ElementaryStream, type Program, StreamType } from './tables.ts';
export { type PesInput, writeSegment } from './writer.ts';
