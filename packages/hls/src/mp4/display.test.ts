import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BitWriter, buildHevcConfig, createFrame, encodeAmf0 } from '@headwater/media';
import { BufferSource, EncodedPacketSink, Input, MATROSKA } from 'mediabunny';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../../../test/kit/folders.ts';
import { runOrThrow } from '../../../../test/kit/process.ts';
import * as real from '../../../media/src/ffmpeg.fixture.ts';
import { readHevcConfig } from '../../../media/src/hevc.ts';
import { buildTrack } from '../track.ts';
import { initSection } from './init-section.ts';

const frameOf = (codec, payload, header?) =>
  createFrame({ kind: 'video', codec, timestampMs: 0, keyframe: true, payload, header });
const trackOf = (codec, config, colorInfo?) =>
  buildTrack(
    frameOf(codec, real.vp9Keyframe),
    frameOf(codec, config, 'config'),
    colorInfo && frameOf(codec, encodeAmf0('colorInfo', colorInfo), 'color'),
  );

/** What ffprobe finds in the boxes of an init section, without a look at the bitstream. */
async function probe(tracks) {
  const init = initSection(tracks.map((track, index) => ({ ...track, id: index + 1 })));
  const file = join(temporaryFolder(), 'init.mp4');
  writeFileSync(file, init);
  const args = ['-v', 'error', '-nofind_stream_info', '-show_streams', '-of', 'json', file];
  return JSON.parse(await runOrThrow('ffprobe', args)).streams.map((stream) => ({
    aspect: stream.sample_aspect_ratio,
    color: ['primaries', 'transfer', 'space', 'range'].map((key) => stream[`color_${key}`] ?? '-').join(' '),
    hdr: stream.side_data_list && Object.assign({}, ...stream.side_data_list),
  }));
}

const PQ = '-pix_fmt yuv420p10le -color_primaries bt2020 -color_trc smpte2084 -colorspace bt2020nc';
const HLG = '-pix_fmt yuv420p10le -color_primaries bt2020 -color_trc arib-std-b67 -colorspace bt2020nc';
const FULL_709 = '-color_primaries bt709 -color_trc bt709 -colorspace bt709 -color_range pc';
const X265 = '-c libx265 -preset ultrafast -x265-params log-level=none:pools=none:info=0';
const AOM = '-c libaom-av1 -cpu-used 8';
const NO_COLOR = '- - - -';
const P3_DISPLAY = {
  red_x: '34000/50000',
  red_y: '16000/50000',
  green_x: '13250/50000',
  blue_y: '3000/50000',
  white_point_x: '15635/50000',
  max_luminance: '10000000/10000',
};
const LIGHT = { max_content: 1000, max_average: 400 };

test('the boxes repeat the aspect and colour that real encoders put in the bitstream', async () => {
  const cases = [
    ['h264', '4/3', '-c libx264 -flags +ildct', 128, 'SDR', NO_COLOR],
    ['h264', '64/45', `-c libx264 ${FULL_709}`, 137, 'SDR', 'bt709 bt709 bt709 pc'],
    ['h264', '10/11', `-c libx264 ${HLG}`, 87, 'HLG', 'bt2020 arib-std-b67 bt2020nc tv'],
    ['h264', '1', '-c libx264rgb', 96, 'SDR', '- - gbr pc'],
    ['hevc', '4/3', `${X265}:temporal-layers=1:scaling-list=default`, 128, 'SDR', NO_COLOR],
    ['hevc', '64/45', `${X265} ${PQ}`, 137, 'PQ', 'bt2020 smpte2084 bt2020nc tv'],
    ['av1', '1', `${AOM} ${PQ}`, 96, 'PQ', 'bt2020 smpte2084 bt2020nc tv'],
    ['av1', '1', `${AOM} -usage realtime -pix_fmt yuv444p ${FULL_709}`, 96, 'SDR', 'bt709 bt709 bt709 pc'],
    ['av1', '1', `-c librav1e -speed 10 ${HLG}`, 96, 'HLG', 'bt2020 arib-std-b67 bt2020nc tv'],
    ['vp9', '1', `-c libvpx-vp9 -pix_fmt yuv444p ${FULL_709}`, 96, 'SDR', '- - bt709 pc'],
  ];
  const file = join(temporaryFolder(), 'pictures.mkv');
  const args = cases.flatMap(([, aspect, options], index) => [
    ...['-filter_complex', `color=s=96x64:d=0.08,setsar=${aspect}[${index}v]`, '-map', `[${index}v]`],
    ...options.replace(/(?<=^| )-[\w-]+/g, `$&:v:${index}`).split(' '),
  ]);
  await runOrThrow('ffmpeg', ['-v', 'error', ...args, file]);
  const input = new Input({ source: new BufferSource(readFileSync(file)), formats: [MATROSKA] });
  const tracks = [];
  for (const [index, source] of (await input.getTracks()).entries()) {
    const [codec] = cases[index];
    const { data } = await new EncodedPacketSink(source).getFirstPacket();
    // A keyframe begins with the sequence header, and its other OBUs do no harm.
    const av1C = Buffer.concat([Buffer.of(0x81, 0, 0x0c, 0), data]);
    const config = codec === 'av1' ? av1C : (await source.getDecoderConfig()).description;
    tracks.push(codec === 'vp9' ? buildTrack(frameOf(codec, data), undefined) : trackOf(codec, config));
  }
  expect(tracks.map(({ display }) => display)).toEqual(
    cases.map(([, , , width, range]) => ({ width, height: 64, range })),
  );
  expect(await probe(tracks)).toEqual(
    cases.map(([, aspect, , , , color]) => ({ aspect: aspect === '1' ? undefined : aspect.replace('/', ':'), color })),
  );
  const header = initSection([tracks[0]]);
  expect(header.readUInt32BE(header.indexOf('tkhd') + 80)).toBe(128 << 16);
});

test('HDR metadata comes from the config record, and otherwise from the color header', async () => {
  const colorInfo = {
    colorConfig: { colorPrimaries: 9, transferCharacteristics: 16, matrixCoefficients: 9 },
    hdrMdcv: {
      ...{ redX: 0.68, redY: 0.32, greenX: 0.265, greenY: 0.69, blueX: 0.15, blueY: 0.06 },
      ...{ whitePointX: 0.3127, whitePointY: 0.329, maxLuminance: 1000, minLuminance: 0.005 },
    },
    hdrCll: { maxCLL: 1000, maxFall: 400 },
  };
  const other = { colorConfig: { transferCharacteristics: 1 }, hdrMdcv: { maxLuminance: 400 }, hdrCll: { maxCLL: 7 } };
  const tracks = [
    trackOf('hevc', real.hevcHdr10, other),
    trackOf('av1', real.av1Hdr10, other),
    trackOf('hevc', real.hevcTenBitLayered, colorInfo),
    trackOf('vp9', real.vp9Config, colorInfo),
  ];
  const hdr10 = { color: 'bt2020 smpte2084 bt2020nc tv', hdr: { ...P3_DISPLAY, ...LIGHT } };
  expect(await probe(tracks)).toMatchObject(Array(4).fill(hdr10));
  expect(tracks.map(({ display }) => display.range)).toEqual(Array(4).fill('PQ'));
  expect(trackOf('hevc', real.hevcHlgBySei).display.range).toBe('HLG');
});

test('a stream that says nothing about display, or nonsense, gets no boxes for it', () => {
  const nonsense = { colorConfig: { colorPrimaries: 0, transferCharacteristics: 16.5, matrixCoefficients: 0 } };
  const records = { h264: real.avcHigh1080, hevc: real.hevcMain1080, av1: real.av1Main360, vp9: real.vp9Config };
  for (const [codec, config] of Object.entries(records)) {
    const init = initSection([trackOf(codec, config)]);
    expect(init.toString('latin1')).not.toMatch(/pasp|colr|mdcv|clli/);
    for (const colorInfo of [{ colorConfig: {} }, nonsense, { hdrMdcv: 1, hdrCll: { maxCLL: -1 } }, 'text']) {
      expect(initSection([trackOf(codec, config, colorInfo)])).toEqual(init);
    }
  }
});

/** As hardware encoders write, and x265 does not: with scaling lists, PCM and sets of reference pictures. */
function elaborateHevcSps() {
  const writer = new BitWriter();
  const numbers = (...values) => {
    for (const value of values) writer.bits(2 * (31 - Math.clz32(value + 1)) + 1, value + 1);
  };
  const flags = (text) => writer.bits(text.length, Number.parseInt(text, 2));
  for (const byte of real.hex('4201 01', real.hevcMain1080.toString('hex', 1, 13))) writer.bits(8, byte);
  numbers(0, 1, 96, 64); // id, 4:2:0, size
  flags('0');
  numbers(0, 0, 4); // depths, order bits
  flags('1');
  numbers(4, 2, 0, 0, 2, 0, 3, 0, 0); // buffering, block sizes
  flags('11');
  for (let list = 0; list < 20; list++) {
    flags(String(list % 2));
    numbers(...Array(list % 2 === 0 ? 1 : list < 6 ? 16 : list < 12 ? 64 : 65).fill(list % 2));
  }
  flags('00101110111'); // PCM of 8 bits
  numbers(0, 1);
  flags('0');
  numbers(3, 2, 0); // three sets, the first with two earlier pictures
  flags('1111');
  flags('11110001'); // the second, predicted from it, keeps two of three
  flags('111111'); // the third keeps all
  flags('1');
  numbers(1);
  writer.bits(9, 0x55); // a long-term picture
  flags('111');
  writer.bits(9, 0x100 | 14); // 4:3
  flags('0110101');
  writer.bits(8, 9).bits(8, 18).bits(8, 9).zeros(8).bits(1, 1);
  const escaped = writer.toBuffer().toString('latin1').replaceAll('\0\0', '\0\0\x03');
  return Buffer.from(escaped, 'latin1');
}

test('the VUI of HEVC is found after every optional field, where FFmpeg finds it', async () => {
  const [vps, , pps] = readHevcConfig(real.hevcMain1080).units;
  const track = trackOf('hevc', buildHevcConfig([vps, elaborateHevcSps(), pps]));
  expect(track.display).toEqual({ width: 128, height: 64, range: 'HLG' });

  const file = join(temporaryFolder(), 'init.mp4');
  writeFileSync(file, initSection([track]).toString('latin1').replace('colr', 'free'), 'latin1');
  expect(await runOrThrow('ffprobe', ['-v', 'quiet', '-show_streams', file])).toContain('transfer=arib-std-b67');
});
