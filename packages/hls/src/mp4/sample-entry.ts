import { type PictureFormat, type TrackDescription, VP9_RECORD_BYTES } from '@headwater/media';
import { AC3_CHANNELS, OPUS_HEAD_BYTES } from '../audio-packet.ts';
import { ascii, box, fullBox, uint16, uint32, zeros } from './box.ts';

const DPI_72 = 72 << 16;
const ObjectType = { aac: 0x40, mp3: 0x6b, lowRateMp3: 0x69 } as const;
const VP9_COLOR_OFFSET = 3;

/**
 * The box that tells a decoder how to read a track; undefined if MP4 cannot carry it. `setup` is the `bareConfig` of
 * the track's header or, for a codec without one, the first bytes of a frame.
 */
export function sampleEntry(format: TrackDescription, setup: Buffer, picture?: PictureFormat): Buffer | undefined {
  const display = picture ? displayBoxes(picture) : [];
  switch (format.codec) {
    case 'h264':
      return visualEntry('avc1', format, box('avcC', setup), display);
    case 'hevc':
      return visualEntry('hvc1', format, box('hvcC', setup), display);
    case 'av1':
      return visualEntry('av01', format, box('av1C', setup), display);
    case 'vp9':
      return visualEntry('vp09', format, vpcC(format, setup, picture), display);
    case 'aac':
      return audioEntry('mp4a', format, esds(ObjectType.aac, descriptor(5, setup)));
    case 'mp3':
      return audioEntry(
        'mp4a',
        format,
        esds((format.sampleRate ?? 0) < 32000 ? ObjectType.lowRateMp3 : ObjectType.mp3),
      );
    case 'opus':
      return audioEntry('Opus', format, dOps(setup));
    case 'flac':
      return audioEntry('fLaC', format, dfLa(setup));
    case 'ac3':
      return setup.length < 8 ? undefined : audioEntry('ac-3', format, dac3(setup, format.channels ?? 0));
    default:
      return undefined;
  }
}

function visualEntry(
  type: string,
  { width = 0, height = 0 }: TrackDescription,
  config: Buffer,
  display: Buffer[],
): Buffer {
  const picture = [uint16(width, height), uint32(DPI_72, DPI_72, 0), uint16(1), zeros(32), uint16(24, -1)];
  return box(type, zeros(6), uint16(1), zeros(16), ...picture, config, ...display);
}

/** Players trust these over the bitstream, so each is written only if the stream states it. */
function displayBoxes({ pixelAspect, color, masteringDisplay, contentLight }: PictureFormat): Buffer[] {
  const codes = color && uint16(color.primaries, color.transfer, color.matrix);
  return [
    codes && box('colr', ascii('nclx'), codes, Buffer.of(color.fullRange ? 0x80 : 0)),
    masteringDisplay && box('mdcv', masteringDisplay),
    contentLight && box('clli', contentLight),
    pixelAspect && box('pasp', uint32(...pixelAspect)),
  ].filter((each) => each !== undefined);
}

function audioEntry(type: string, { channels = 2, sampleRate = 0 }: TrackDescription, config: Buffer): Buffer {
  // The field has 16 bits. Decoders take a higher rate from the codec's own header.
  let statedRate = sampleRate;
  while (statedRate > 0xffff) statedRate >>= 1;
  const bitsPerSample = type === 'fLaC' ? ((config.readUInt16BE(28) >> 4) & 31) + 1 : 16;
  return box(type, zeros(6), uint16(1), zeros(8), uint16(channels, bitsPerSample, 0, 0, statedRate, 0), config);
}

function vpcC({ codecString }: TrackDescription, setup: Buffer, picture: PictureFormat | undefined): Buffer {
  const [, profile = 0, level = 0, bitDepth = 8] = codecString.split('.').map(Number);
  const { chromaFormat = 1, color } = picture ?? {};
  const sampling = (bitDepth << 4) | (chromaFormat << 1) | (color?.fullRange ? 1 : 0);
  // The twos are unspecified colours.
  const record = Buffer.from(setup.length >= VP9_RECORD_BYTES ? setup : [profile, level, sampling, 2, 2, 2, 0, 0]);
  if (color) record.set([color.primaries, color.transfer, color.matrix], VP9_COLOR_OFFSET);
  return fullBox('vpcC', 1, 0, record);
}

function esds(objectType: number, ...specificInfo: Buffer[]): Buffer {
  const decoder = descriptor(4, Buffer.of(objectType, 0x15), zeros(11), ...specificInfo);
  return fullBox('esds', 0, 0, descriptor(3, zeros(3), decoder, descriptor(6, Buffer.of(2))));
}

function descriptor(tag: number, ...contents: Buffer[]): Buffer {
  const body = Buffer.concat(contents);
  const length = [21, 14, 7, 0].map((shift) => ((body.length >> shift) & 0x7f) | (shift > 0 ? 0x80 : 0));
  return Buffer.concat([Buffer.of(tag, ...length), body]);
}

/** The fields of an Ogg `OpusHead`, big-endian. Without a header, Opus is stereo. */
function dOps(head: Buffer): Buffer {
  if (head.length < OPUS_HEAD_BYTES) return box('dOps', Buffer.of(0, 2), uint16(0), uint32(48000), zeros(3));
  const fields = [uint16(head.readUInt16LE(10)), uint32(head.readUInt32LE(12)), uint16(head.readUInt16LE(16))];
  return box('dOps', Buffer.of(0, head.readUInt8(9)), ...fields, head.subarray(18));
}

/** STREAMINFO, as the last and only metadata block. */
function dfLa(streamInfo: Buffer): Buffer {
  return fullBox('dfLa', 0, 0, Buffer.of(0x80, 0, 0, streamInfo.length), streamInfo);
}

/** ETSI TS 102 366, F.4. */
function dac3(frame: Buffer, channels: number): Buffer {
  const rateAndSize = frame.readUInt8(4);
  const mode = frame.readUInt8(6) >> 5;
  const lowFrequency = channels > (AC3_CHANNELS[mode] ?? 0) ? 1 : 0;
  const stream = ((rateAndSize >> 6) << 22) | (frame.readUInt8(5) << 14);
  const layout = (mode << 11) | (lowFrequency << 10) | (((rateAndSize & 0x3f) >> 1) << 5);
  return box('dac3', uint32(stream | layout).subarray(1));
}
