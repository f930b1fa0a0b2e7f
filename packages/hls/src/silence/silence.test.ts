import { BitWriter, parseAacConfig } from '@headwater/media';
import { expect, test } from 'vitest';
import { encodeTones, expectSilentGaps, withGap } from './gapped-sound.fixture.ts';

const each = (codec, layouts, rates, options?) =>
  layouts.split(' ').flatMap((layout) => rates.map((rate) => [codec, layout, rate, options]));

const FORMATS = {
  AAC: [
    ...each('aac', 'mono stereo 3.0 4.0 5.0 5.1 7.1', [48000], '-aac_coder fast'),
    // These layouts need a program config element.
    ...each('aac', '2.1 quad 6.1 octagonal', [44100], '-aac_coder fast'),
    ...each('aac', 'mono stereo', [22050], '-profile aac_main'),
    ...each('aac', 'mono stereo', [8000], '-profile aac_ltp'),
  ],
  Opus: [
    ...each('opus', 'mono stereo 3.0 5.1 7.1', [48000]),
    ...each('opus', 'mono quad', [48000], '-mapping_family 255'),
    ['opus', 'mono', 48000, '-application voip -b 12k'],
  ],
  FLAC: [
    ...each('flac', 'mono stereo 5.1 7.1', [48000]),
    ...each('flac', 'stereo', [8000, 11025, 37800, 192000], '-sample_fmt s32'),
    ['flac', 'mono', 48000, '-frame_size 192'],
  ],
  MP3: each('mp3', 'mono stereo', [8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000]),
  'AC-3': [
    ...each('ac3', 'mono FC+LFE stereo 2.1 3.0 3.1 3.0(back) 4.0 4.1 quad(side) 5.0(side) 5.1(side)', [48000]),
    ...each('ac3', 'stereo 5.1(side)', [32000, 44100]),
    ['ac3', 'mono', 48000, '-b 32k'],
  ],
};

test.each(Object.entries(FORMATS))('FFmpeg decodes silence between real packets of %s', async (_, formats) => {
  const tones = await encodeTones(formats);
  expect(tones.map((tone) => withGap(tone).track.timescale)).toEqual(formats.map(([, , rate]) => rate));
  await expectSilentGaps(tones);
});

/**
 * Noise, for the kinds of AAC that FFmpeg cannot encode. As from an encoder, only the first packet has an SBR header,
 * whose fields from bs_amp_res on are `sbrHeader`.
 */
function aacNoise(configHex, sbrHeader = '') {
  const config = Buffer.from(configHex, 'hex');
  const packetOf = (header) => {
    const writer = new BitWriter();
    for (const { type, tag } of parseAacConfig(config).elements) {
      writer
        .bits(3, { single: 0, pair: 1, lfe: 3 }[type])
        .bits(4, tag)
        .zeros(Number(type === 'pair'));
      for (let channel = 0; channel < (type === 'pair' ? 2 : 1); channel++) {
        // The gain, and 20 bands in one section of substituted noise.
        writer
          .bits(8, 160)
          .zeros(4)
          .bits(6, 20)
          .zeros(1)
          .bits(4, 13)
          .bits(5, 20)
          .bits(9, 256)
          .zeros(19 + 3);
      }
      if (!sbrHeader || type === 'lfe') continue;
      writer.bits(3, 6).bits(4, 15).bits(8, 50).bits(4, 13);
      for (const bit of `${header ? 1 : 0}${header}`.padEnd(64 * 8 - 4, '0')) writer.bits(1, Number(bit));
    }
    return writer.bits(3, 7).toBuffer();
  };
  return {
    name: configHex,
    codec: 'aac',
    config,
    packets: [packetOf(sbrHeader.replaceAll(' ', '')), ...Array(7).fill(packetOf(''))],
  };
}

test('FFmpeg decodes silence in HE-AAC, in frames of 960 samples and in the rarer layouts', async () => {
  const usual = '1 0101 1001 000 00 0 0';
  const manyBands = '1 0101 1001 000 00 1 0 00 0 11';
  await expectSilentGaps([
    ...['2b118800', '131056e598', 'eb098800', '2b318800'].map((config) => aacNoise(config, usual)),
    ...['2b118800', 'eb098800'].map((config) => aacNoise(config, manyBands)),
    aacNoise('29918800', '1 1011 1001 000 00 0 0'), // downsampled
    ...['118c', '1194', '11b4', '11d8', '11e0', '11e8'].map((config) => aacNoise(config)),
  ]);
});

test('the silence of AAC-LC and Opus is that of release 0.1, whose nodes may serve the same segment', () => {
  const silenceIn = (codec, config) =>
    withGap({ codec, config: Buffer.from(config, 'hex'), packets: [Buffer.of(0)] }).track.silence.data.toString('hex');
  expect(['1188', '1190'].map((config) => silenceIn('aac', config))).toEqual(['01182007', '211004608c1c']);
  const heads = [1, 2].map((channels) => `4f70757348656164010${channels}380180bb0000000000`);
  expect(heads.map((head) => silenceIn('opus', head))).toEqual(['f8fffe', 'fcfffe']);
});
