import { BitWriter, parseAacConfig, type TrackDescription } from '@headwater/media';
import { AC3_SAMPLES, aacPacketSamples, flacDepth, flacMaxBlock, mp3Samples } from '../audio-packet.ts';
import { silentAac } from './aac.ts';
import { silentAc3 } from './ac3.ts';
import { CRC16_POLYNOMIAL, crc } from './crc.ts';
import { silentMp3 } from './mp3.ts';

export interface Silence {
  readonly data: Buffer;
  readonly samples: number;
}

/** The configuration number of 20 ms of full-band CELT, and its length at 48 kHz. */
const OPUS_CELT_20_MS = 31;
const OPUS_SAMPLES = 960;
/** What the range coder makes of CELT's first symbol, the silence flag, when it is set. */
const CELT_SILENCE = [0xff, 0xfe];

const FLAC_SYNC = 0x7ffc;
const FLAC_CRC8_POLYNOMIAL = 0x107;
const FLAC_MIN_SAMPLES = 16;
const FLAC_SIZE_FOLLOWS = 7;
/** By their codes in a frame header. Code 0 refers to STREAMINFO, and serves for any other value. */
const FLAC_RATES = [0, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000];
const FLAC_DEPTHS = [0, 8, 12, 0, 16, 20, 24, 32];

/**
 * A silent packet that may stand any number of times between a track's own. It depends on nothing but `setup`, the
 * track's bare config or the start of a frame, so every node makes the same bytes. Undefined for video.
 */
export function silenceOf(format: TrackDescription, setup: Buffer): Silence | undefined {
  switch (format.codec) {
    case 'aac': {
      const config = parseAacConfig(setup);
      return config && { data: silentAac(config), samples: aacPacketSamples(setup) };
    }
    case 'opus':
      return { data: silentOpus(setup), samples: OPUS_SAMPLES };
    case 'flac':
      return flacSilence(format, setup);
    case 'mp3':
      return { data: silentMp3(setup, format.sampleRate ?? 0), samples: mp3Samples(setup.readUInt8(1)) };
    case 'ac3':
      return { data: silentAc3(setup, format.sampleRate ?? 0), samples: AC3_SAMPLES };
    default:
      return undefined;
  }
}

/** A packet for each stream, stereo ones first. All but the last state their length (RFC 7845, 3 and 5.1.1). */
function silentOpus(head: Buffer): Buffer {
  const hasMapping = Boolean(head[18]);
  const streams = hasMapping ? head[19] || 1 : 1;
  const coupled = hasMapping ? (head[20] ?? 0) : Number(head[9] !== 1);
  const packets = Array.from({ length: streams }, (_, stream) => [
    (OPUS_CELT_20_MS << 3) | (stream < coupled ? 4 : 0),
    ...(stream < streams - 1 ? [CELT_SILENCE.length] : []),
    ...CELT_SILENCE,
  ]);
  return Buffer.from(packets.flat());
}

/** RFC 9639, 9. Its frame number is always 0: in MP4 a frame's time is the container's. */
function flacSilence({ sampleRate = 0, channels = 1 }: TrackDescription, streamInfo: Buffer): Silence {
  const minBlock = streamInfo.readUInt16BE(0);
  const maxBlock = flacMaxBlock(streamInfo);
  const depth = flacDepth(streamInfo);
  // Decoders size their buffers by the largest block.
  const samples = Math.max(Math.min(Math.round(sampleRate / 50), maxBlock), FLAC_MIN_SAMPLES);
  const writer = new BitWriter().bits(15, FLAC_SYNC).bits(1, Number(minBlock !== maxBlock));
  writer.bits(4, FLAC_SIZE_FOLLOWS).bits(4, Math.max(FLAC_RATES.indexOf(sampleRate), 0));
  writer.bits(4, channels - 1).bits(3, Math.max(FLAC_DEPTHS.indexOf(depth), 0));
  writer.zeros(1 + 8).bits(16, samples - 1); // a reserved bit and the frame number, then the size
  writer.bits(8, crc(FLAC_CRC8_POLYNOMIAL, writer.toBuffer()));
  writer.zeros(channels * (8 + depth)).align(); // each channel is a constant subframe of value 0
  return { data: writer.bits(16, crc(CRC16_POLYNOMIAL, writer.toBuffer())).toBuffer(), samples };
}
