import { expect, test } from 'vitest';
import { decodeSounds, encodeTones, peakOf, withGap } from './gapped-sound.fixture.ts';

/** Of FFmpeg's sine. */
const AMPLITUDE = 1 / 8;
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
  const gapped = (await encodeTones(formats)).map(withGap);
  const { errors, sounds } = await decodeSounds(gapped.map(({ file }) => file));
  expect(errors).toBe('');
  for (const [index, { track, gap, samples }] of gapped.entries()) {
    const { channels } = track.format;
    const name = formats[index].join(' ');
    const peakIn = (from, to) => peakOf(sounds[index].subarray(from * channels, to * channels));
    expect.soft(track.timescale, name).toBe(formats[index][2]);
    expect.soft(sounds[index].length, name).toBe(samples * channels);
    // The transforms overlap, so the tone rings on into the first packets.
    expect.soft(peakIn((gap[0] + gap[1]) / 2, gap[1]), name).toBeLessThan(1e-4);
    expect.soft(peakIn(gap[1], samples), name).toBeGreaterThan(AMPLITUDE / 2);
    expect.soft(peakIn(gap[1], samples), name).toBeLessThan(AMPLITUDE * 2);
  }
});
