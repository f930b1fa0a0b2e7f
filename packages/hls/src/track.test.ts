import { BitWriter, createFrame } from '@headwater/media';
import { expect, test } from 'vitest';
import * as real from '../../media/src/ffmpeg.fixture.ts';
import { buildTrack, needsNewDecoder } from './track.ts';

const { hex } = real;

function trackOf(codec, setup) {
  const kind = ['h264', 'hevc', 'av1', 'vp9'].includes(codec) ? 'video' : 'audio';
  const frameOf = (payload, header?) => createFrame({ kind, codec, timestampMs: 0, payload, header });
  if (codec === 'mp3' || codec === 'ac3') return buildTrack(frameOf(setup), undefined);
  return buildTrack(frameOf(codec === 'vp9' ? real.vp9Keyframe : hex('00')), setup && frameOf(setup, 'config'));
}

/** An AudioSpecificConfig from its fields, each written as `value:bits`. */
function aac(text) {
  const writer = new BitWriter();
  for (const [value, bits] of text.split(' ').map((field) => field.split(':').map(Number))) writer.bits(bits, value);
  return writer.toBuffer();
}
const SBR = '0x2b7:11 5:5';
/** A front pair, a back pair and an LFE, in 48 bits. */
const PCE = '0:4 1:2 6:4 1:4 0:4 1:4 1:2 0:3 0:4 0:3 1:1 0:4 1:1 1:4 0:4';

test.each([
  ['LC', '2:5 3:4 2:4 0:3', 'mp4a.40.2', 48000, 2, 1024],
  ['LC of 960', '2:5 3:4 2:4 4:3', 'mp4a.40.2', 48000, 2, 960],
  ['LC of 960 that denies SBR', `2:5 3:4 2:4 4:3 ${SBR} 0:1`, 'mp4a.40.2', 48000, 2, 960],
  ['LC of 960 at an explicit rate', '2:5 15:4 37800:24 1:4 4:3', 'mp4a.40.2', 37800, 1, 960],
  ['LC of 1024 at an explicit rate', '2:5 15:4 37800:24 1:4 0:3', 'mp4a.40.2', 37800, 1, 1024],
  ['HE that only its packets signal', '2:5 6:4 2:4 0:3', 'mp4a.40.2', 24000, 2, 1024],
  ['HE', '5:5 6:4 2:4 3:4 2:5 0:3', 'mp4a.40.5', 48000, 2, 2048],
  ['HE of 960', '5:5 6:4 2:4 3:4 2:5 4:3', 'mp4a.40.5', 48000, 2, 1920],
  ['HE of 960 in an extension', `2:5 6:4 2:4 4:3 ${SBR} 1:1 3:4`, 'mp4a.40.5', 48000, 2, 1920],
  ['HE after a core coder delay', `2:5 6:4 2:4 1:2 0:14 0:1 ${SBR} 1:1 3:4`, 'mp4a.40.5', 48000, 2, 2048],
  ['downsampled HE', '5:5 3:4 2:4 3:4 2:5 0:3', 'mp4a.40.5', 48000, 2, 1024],
  ['downsampled HE in an extension', `2:5 3:4 2:4 4:3 ${SBR} 1:1 3:4`, 'mp4a.40.5', 48000, 2, 960],
  ['HE v2 of 960', '29:5 6:4 1:4 3:4 2:5 4:3', 'mp4a.40.29', 48000, 2, 1920],
  ['HE v2 in an extension', `2:5 6:4 1:4 0:3 ${SBR} 1:1 3:4 0x548:11 1:1`, 'mp4a.40.29', 48000, 2, 2048],
  ['a program of 960', `2:5 3:4 0:4 4:3 ${PCE} 0:8`, 'mp4a.40.2', 48000, 5, 960],
  ['a program with a comment and SBR', `2:5 6:4 0:4 0:3 ${PCE} 1:8 65:8 ${SBR} 1:1 3:4`, 'mp4a.40.5', 48000, 5, 2048],
  ['22.2', '2:5 3:4 13:4 0:3', 'mp4a.40.2', 48000, 24, 1024],
  ['LD', '23:5 3:4 1:4 0:3 0:2', 'mp4a.40.23', 48000, 1, 512],
  ['ELD of 480', '31:5 7:6 3:4 2:4 1:1 0:10', 'mp4a.40.39', 48000, 2, 480],
])('the samples of AAC: %s', (_, fields, codecString, timescale, channels, samples) => {
  expect(trackOf('aac', aac(fields))).toMatchObject({
    format: { codecString, channels },
    timescale,
    packetSamples: samples,
    silence: { samples },
  });
});

test('USAC is not carried, since a decoder can start at only some of its packets', () => {
  expect(trackOf('aac', aac('31:5 10:6 3:4 2:4 3:5 1:3 2:5 0:16'))).toBeUndefined();
});

const edited = (bytes, from, to) => {
  expect(bytes.toString('hex')).toContain(from);
  return hex(bytes.toString('hex').replace(from, to));
};
const { avcHigh1080: avc, avcBaseline360: baseline, flacMono96k: flac, opusStereo: opus } = real;
const MAIN_360 = edited(baseline, '6742c01e', '674d401f');

test.each([
  ['another PPS', 'h264', avc, edited(avc, '68ebe3cb', '68ebe1b2'), false],
  ['another profile and level', 'h264', baseline, MAIN_360, false],
  ['another frame rate', 'h264', avc, edited(avc, '0300c83c', '0300f03c'), false],
  ['a profile that few decoders take', 'h264', avc, edited(avc, '67640028', '67f40028'), true],
  ['another size', 'h264', avc, baseline, true],
  ['another aspect', 'h264', avc, edited(avc, 'e5c044', 'e5c384'), true],
  ['another depth', 'vp9', real.vp9Config, edited(real.vp9Config, '1582', '15a2'), true],
  ['another chroma format', 'av1', real.av1Main360, edited(real.av1Main360, '010c00', '011c00'), true],
  ['another level', 'av1', real.av1Main360, edited(real.av1Main360, '81010c', '81050c'), false],
  ['other colours', 'hevc', real.hevcHdr10, real.hevcHlgBySei, false],
  ['a denial of SBR', 'aac', hex('1210'), hex('1210 56e500'), false],
  ['the other signalling of SBR', 'aac', hex('2b118800'), hex('1310 56e598'), false],
  ['the rate written out', 'aac', hex('1190'), aac('2:5 15:4 48000:24 2:4 0:3'), false],
  ['another rate', 'aac', hex('1210'), hex('1190'), true],
  ['another frame length', 'aac', hex('1190'), hex('1194'), true],
  ['other speakers', 'aac', aac('2:5 3:4 7:4 0:3'), aac('2:5 3:4 12:4 0:3'), true],
  ['a header that says what was assumed', 'opus', undefined, opus, false],
  ['another input rate', 'opus', opus, edited(opus, '80bb', '44ac'), false],
  ['another gain', 'opus', opus, edited(opus, '80bb00000000', '80bb00000001'), true],
  ['fewer channels', 'opus', opus, edited(opus, '0102', '0101'), true],
  ['another checksum', 'flac', flac, edited(flac, '6bb362', '000000'), false],
  ['smaller blocks', 'flac', flac, edited(flac, '20002000', '10001000'), false],
  ['larger blocks', 'flac', flac, edited(flac, '20002000', '40004000'), true],
  ['another depth', 'flac', flac, edited(flac, '7000f0', '700170'), true],
  ['another bit rate', 'mp3', real.mp3Mono22k, edited(real.mp3Mono22k, 'f340', 'f380'), false],
  ['no LFE', 'ac3', real.ac3Surround, edited(real.ac3Surround, '40eb', '40ea'), true],
])('whether %s in %s needs a new decoder', (_, codec, before, after, expected) => {
  expect(needsNewDecoder(trackOf(codec, before), trackOf(codec, after))).toBe(expected);
});
