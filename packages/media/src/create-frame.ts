import type { Codec, Frame, FrameKind, HeaderType } from './frame.ts';
import { parseFrame } from './parse-frame.ts';
import {
  FOUR_CC,
  FrameType,
  hasCompositionTime,
  LEGACY_SAMPLE_RATES,
  type MediaKind,
  Packet,
  SoundFormat,
  writeTag,
} from './tag-format.ts';

export interface FrameInit {
  readonly kind: FrameKind;
  /** `other` for data. */
  readonly codec: Codec;
  readonly timestampMs: number;
  /** The codec's own bytes, which are copied. NAL units carry 4-byte lengths; a data payload is its AMF0 body. */
  readonly payload: Uint8Array;
  /** 0 to 255. Default 0. */
  readonly track?: number;
  /** H.264, HEVC and VVC only. Default 0. */
  readonly compositionMs?: number;
  readonly keyframe?: boolean;
  readonly header?: HeaderType;
  /** In Hz, for PCM (5512, 11025, 22050 or 44100) and MP3. Default 44100. G.711 is always 8000. */
  readonly sampleRate?: number;
  /** For PCM, MP3 and G.711. Default 1 for G.711, otherwise 2. */
  readonly channels?: 1 | 2;
  /** For PCM, which is unsigned at 8 bits and signed little-endian at 16. Default 16. */
  readonly bitsPerSample?: 8 | 16;
}

/**
 * Builds a frame and its FLV tag: legacy for H.264, AAC, MP3, G.711 and PCM on track 0, Enhanced otherwise.
 * @throws RangeError if FLV cannot carry it.
 */
export function createFrame(init: FrameInit): Frame {
  const { kind, codec, payload } = init;
  const data = kind === 'data' ? Buffer.from(payload) : (plainAudioTag(init) ?? packetTag(kind, init));
  const frame = parseFrame(kind, init.timestampMs, data);
  if (!frame) throw new RangeError(`the payload of a ${codec} ${kind} frame must not be empty`);
  if (init.header !== undefined && frame.header !== init.header) {
    throw new RangeError(`this ${codec} ${kind} frame cannot be a '${init.header}' header`);
  }
  return frame;
}

/** The formats whose tag is one byte of flags and then the samples. */
function plainAudioTag(init: FrameInit): Buffer | undefined {
  const { codec, sampleRate = 44100 } = init;
  if (init.kind !== 'audio' || init.track || init.header) return undefined;
  if (codec !== 'mp3' && codec !== 'pcm' && codec !== 'alaw' && codec !== 'ulaw') return undefined;
  const isG711 = codec === 'alaw' || codec === 'ulaw';
  if (isG711 && (init.sampleRate ?? 8000) !== 8000) {
    throw new RangeError(`FLV carries G.711 at 8000 Hz only, not at ${sampleRate} Hz`);
  }
  const rateIndex = LEGACY_SAMPLE_RATES.indexOf(sampleRate);
  if (codec === 'pcm' && rateIndex < 0) {
    throw new RangeError(`FLV carries PCM at ${LEGACY_SAMPLE_RATES.join(', ')} Hz only, not at ${sampleRate} Hz`);
  }
  // An MP3 frame states its own rate, so a rate that the tag cannot name does no harm.
  const rateBits = isG711 ? 0 : rateIndex < 0 ? 3 : rateIndex;
  const sizeBit = codec === 'pcm' && init.bitsPerSample === 8 ? 0 : 1;
  const stereoBit = (init.channels ?? (isG711 ? 1 : 2)) === 2 ? 1 : 0;
  const flags = (SoundFormat[codec] << 4) | (rateBits << 2) | (sizeBit << 1) | stereoBit;
  return Buffer.concat([Buffer.of(flags), init.payload]);
}

function packetTag(kind: MediaKind, init: FrameInit): Buffer {
  const { codec, header, payload, track = 0, compositionMs = 0 } = init;
  if (!Number.isInteger(track) || track < 0 || track > 255) throw new RangeError(`track ${track} is not in 0..255`);
  const fourCcs: Partial<Record<Codec, number>> = FOUR_CC[kind];
  const fourCc = fourCcs[codec];
  if (fourCc === undefined) {
    throw new RangeError(`FLV has no ${kind} ${header ? 'header' : 'tag'} for codec '${codec}' on track ${track}`);
  }
  if (header === 'config') {
    return writeTag({ kind, frameType: FrameType.key, packetType: Packet.config, fourCc, track }, payload);
  }
  if (header) {
    // Other tracks avoid the command frame type, since some readers would take the multitrack header for a command
    // byte.
    const frameType = track === 0 ? FrameType.command : FrameType.inter;
    return writeTag({ kind, frameType, packetType: Packet.properties, fourCc, track }, payload);
  }
  const frameType = init.keyframe ? FrameType.key : FrameType.inter;
  const packet = { kind, frameType, packetType: Packet.coded, fourCc, track };
  if (!hasCompositionTime(codec)) return writeTag(packet, payload);
  const wholeMs = Math.round(compositionMs);
  if (wholeMs < -(2 ** 23) || wholeMs >= 2 ** 23) {
    throw new RangeError(`a composition time of ${compositionMs} ms does not fit in 24 bits`);
  }
  const composition = Buffer.allocUnsafe(3);
  composition.writeIntBE(wholeMs, 0, 3);
  return writeTag(packet, composition, payload);
}
