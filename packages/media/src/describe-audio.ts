import { parseAacConfig } from './aac.ts';
import { bareConfig, FLAC_STREAM_INFO_BYTES } from './bare-config.ts';
import { type BitReader, readBits } from './bit-reader.ts';
import { uint8At, uint16At, uint24At } from './bytes.ts';
import type { Frame } from './frame.ts';
import { payloadOf } from './parse-frame.ts';
import { LEGACY_SAMPLE_RATES } from './tag-format.ts';

interface AudioFormat {
  readonly codecString: string;
  readonly sampleRate?: number;
  readonly channels?: number;
}

const MPEG1_SAMPLE_RATES = [44100, 48000, 32000];
const AC3_SYNC = 0x0b77;
const AC3_SAMPLE_RATES = [48000, 44100, 32000];
/** By audio coding mode, without the low-frequency channel. */
const AC3_CHANNELS = [2, 1, 2, 3, 3, 4, 4, 5];

export function describeAudio(frame: Frame): AudioFormat | undefined {
  const payload = payloadOf(frame);
  const isConfig = frame.header === 'config';
  const legacyFlags = uint8At(frame.data, 0);
  const legacyChannels = (legacyFlags & 1) + 1;
  switch (frame.codec) {
    case 'aac':
      return isConfig ? describeAac(payload) : undefined;
    case 'flac':
      return isConfig ? describeFlac(payload) : undefined;
    case 'opus':
      // Opus always decodes at 48 kHz; the rate in its header is that of the encoder's input.
      return isConfig ? known('opus', 48000, payload[9]) : undefined;
    case 'mp3':
      return describeMp3(payload);
    case 'ac3':
      return readBits(payload, readAc3) ?? known('ac-3');
    case 'eac3':
      return readBits(payload, readEac3) ?? known('ec-3');
    case 'alaw':
    case 'ulaw':
      return known(frame.codec, 8000, legacyChannels);
    case 'pcm':
      return known(legacyFlags & 2 ? 'pcm-s16' : 'pcm-u8', LEGACY_SAMPLE_RATES[(legacyFlags >> 2) & 3], legacyChannels);
    default:
      return undefined;
  }
}

function known(codecString: string, sampleRate?: number, channels?: number): AudioFormat {
  return { codecString, ...(sampleRate ? { sampleRate } : {}), ...(channels ? { channels } : {}) };
}

function describeAac(config: Buffer): AudioFormat | undefined {
  const format = parseAacConfig(config);
  return format?.objectType ? known(`mp4a.40.${format.objectType}`, format.sampleRate, format.channels) : undefined;
}

function describeFlac(config: Buffer): AudioFormat | undefined {
  const info = bareConfig('flac', config);
  if (info.length < FLAC_STREAM_INFO_BYTES) return undefined;
  const format = uint24At(info, 10);
  return known('flac', format >> 4, ((format >> 1) & 7) + 1);
}

function describeMp3(payload: Buffer): AudioFormat {
  const codecString = 'mp4a.40.34';
  if (payload.length < 4 || uint16At(payload, 0) >> 5 !== 0x7ff) return { codecString };
  // MPEG-2.5, reserved, MPEG-2, MPEG-1.
  const rateFactor = [0.25, 0, 0.5, 1][(uint8At(payload, 1) >> 3) & 3] ?? 0;
  const baseRate = MPEG1_SAMPLE_RATES[(uint8At(payload, 2) >> 2) & 3] ?? 0;
  return known(codecString, baseRate * rateFactor, uint8At(payload, 3) >> 6 === 3 ? 1 : 2);
}

/** ATSC A/52, 5.3. */
function readAc3(reader: BitReader): AudioFormat | undefined {
  if (reader.bits(16) !== AC3_SYNC) return undefined;
  reader.skip(16); // CRC
  const sampleRate = AC3_SAMPLE_RATES[reader.bits(2)];
  reader.skip(14); // frame size, bsid, bsmod
  const mode = reader.bits(3);
  if (mode & 1 && mode !== 1) reader.skip(2); // centre mix level
  if (mode & 4 || mode === 2) reader.skip(2); // surround mix level, or Dolby Surround mode
  return known('ac-3', sampleRate, (AC3_CHANNELS[mode] ?? 0) + reader.bits(1));
}

/** ATSC A/52, annex E. Channels that only a dependent substream carries are not counted. */
function readEac3(reader: BitReader): AudioFormat | undefined {
  if (reader.bits(16) !== AC3_SYNC) return undefined;
  reader.skip(16); // stream type, substream, frame size
  const fullRate = AC3_SAMPLE_RATES[reader.bits(2)];
  const halfRate = (AC3_SAMPLE_RATES[reader.bits(2)] ?? 0) / 2;
  return known('ec-3', fullRate ?? halfRate, (AC3_CHANNELS[reader.bits(3)] ?? 0) + reader.bits(1));
}
