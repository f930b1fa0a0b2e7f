export { ADTS_FRAME_SAMPLES, type AdtsFrame, parseAdts } from './aac.ts';
export { buildAvcConfig } from './avc.ts';
export { bareConfig, VP9_RECORD_BYTES } from './bare-config.ts';
export { createFrame, type FrameInit } from './create-frame.ts';
export { describeTrack, type TrackDescription } from './describe-track.ts';
export * from './errors.ts';
export {
  encodeFlvHeader,
  encodeFlvTags,
  FlvReader,
  type FlvReaderOptions,
  type FlvTag,
  flvTagsSize,
  writeFlvTags,
} from './flv.ts';
export * from './frame.ts';
export { FrameCleaner } from './frame-cleaner.ts';
export { buildHevcConfig } from './hevc.ts';
export { joinNalUnits, MAX_NAL_UNITS, nalUnitsOf, splitAnnexB } from './nal.ts';
export { parseFrame, payloadOf, restoreFrame } from './parse-frame.ts';
export { asDefaultTrack, splitTag } from './split-tag.ts';
