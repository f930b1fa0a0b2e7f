export {
  type AacElement,
  type AacFormat,
  AacObjectType,
  ADTS_FRAME_SAMPLES,
  type AdtsFrame,
  parseAacConfig,
  parseAdts,
} from './aac.ts';
export { continuesPicture } from './access-unit.ts';
export { decodeAmf0, encodeAmf0, encodeAmf0List } from './amf/amf0.ts';
export { decodeAmf3, encodeAmf3 } from './amf/amf3.ts';
export { DEFAULT_AMF_DEPTH } from './amf/input.ts';
export { type AmfObject, type AmfValue, ecmaArray, isAmfObject } from './amf/value.ts';
export { buildAvcConfig, readAvcConfig } from './avc.ts';
export { bareConfig, VP9_RECORD_BYTES } from './bare-config.ts';
export { type BitReader, readBits } from './bit-reader.ts';
export { BitWriter } from './bit-writer.ts';
export { createFrame, type FrameInit } from './create-frame.ts';
export { describePicture, type PictureFormat } from './describe-picture.ts';
export { describeTrack, type TrackDescription } from './describe-track.ts';
export { withInstantRecovery, withParameterSets } from './entry-points.ts';
export * from './errors.ts';
export {
  encodeFlvHeader,
  encodeFlvTags,
  FlvReader,
  type FlvReaderOptions,
  type FlvTag,
  flvTagsSize,
  toFlv,
  writeFlvTags,
} from './flv.ts';
export * from './frame.ts';
export { FrameCleaner } from './frame-cleaner.ts';
export { GrowingBuffer } from './growing-buffer.ts';
export { buildHevcConfig, readHevcConfig } from './hevc.ts';
export {
  AvcNal,
  HevcNal,
  joinNalUnits,
  MAX_NAL_UNITS,
  type NalCodec,
  nalType,
  nalUnitsOf,
  splitAnnexB,
  splitByLengths,
} from './nal.ts';
export { parseFrame, payloadOf, restoreFrame } from './parse-frame.ts';
export { PictureRepeater } from './picture-repeater.ts';
export { isShedMark, shedMarkFor, shedPictureOf } from './shed.ts';
export { asDefaultTrack, splitTag } from './split-tag.ts';
