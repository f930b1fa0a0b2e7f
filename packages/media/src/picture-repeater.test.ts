import { describe, expect, test } from 'vitest';
import { type Clip, decode, withRepeats, x264 } from './decoding.fixture.ts';

/** More than the 16 pictures that a decoder can hold back. */
const RUN = 18;

/**
 * Pauses after each sample in turn, and checks that ffmpeg puts out every real picture unchanged and in order. Returns,
 * for each pause, which picture was repeated, counted from the one shown before the pause: 0 is that one itself.
 */
function repeatEverywhere(clip: Clip, picturesAhead?: number): (number | undefined)[] {
  const variants = clip.samples.map((_, position) => withRepeats(clip, position, RUN, picturesAhead));
  const decoded = decode(clip.config, [...clip.samples, ...variants.flat()]);
  const real = decoded.splice(0, clip.samples.length);
  expect(new Set(real).size).toBe(real.length);
  expect(decoded.length).toBe(variants.flat().length);
  return variants.map((variant) => {
    const pictures = decoded.splice(0, variant.length);
    const end = pictures.findLastIndex(
      (picture, i) => picture === pictures[i - 1] && picture === pictures[i - RUN + 1],
    );
    const run = end < 0 ? [] : pictures.splice(end - RUN + 1, RUN);
    expect(pictures).toEqual(real);
    if (run.length === 0) return undefined;
    expect(real).toContain(run[0]);
    expect(new Set(run).size).toBe(1);
    return real.indexOf(run[0]) - (end - RUN);
  });
}

describe('H.264', () => {
  test.each([
    ['Baseline', 'keyint=19', '-profile:v baseline -pix_fmt yuv420p'],
    ['zerolatency in slices', 'slices=3:ref=4:weightp=2', '-tune zerolatency -pix_fmt yuv420p'],
    ['intra refresh', 'intra-refresh=1:keyint=8:bframes=0:ref=1', '-pix_fmt yuv420p'],
    ['keyframes alone', 'keyint=1', '-pix_fmt yuv420p'],
    ['interlaced', 'interlaced=1:bframes=0:weightp=0', '-pix_fmt yuv420p'],
    ['lossless 4:4:4', 'qp=0', '-pix_fmt yuv444p'],
  ])('repeats the very last picture of %s', (_, params, options) => {
    expect(new Set(repeatEverywhere(x264(params, { options })))).toEqual(new Set([0]));
  });

  test.each([
    ['the defaults of OBS', 'keyint=15', '-preset veryfast -pix_fmt yuv420p'],
    ['a B-pyramid with weights', 'bframes=3:b-adapt=0:ref=5:weightp=2:keyint=14', '-pix_fmt yuv420p'],
    ['a strict B-pyramid with one reference', 'bframes=3:b-adapt=0:b-pyramid=strict:ref=1', '-pix_fmt yuv420p'],
    ['CAVLC with temporal direct', 'cabac=0:bframes=2:b-adapt=0:b-pyramid=none:direct=temporal', '-pix_fmt yuv420p'],
    ['MBAFF in slices', 'interlaced=1:bframes=3:b-adapt=0:slices=2:weightp=0', '-pix_fmt yuv420p'],
    [
      '10-bit 4:2:2 with an HRD',
      'b-adapt=0:cqm=jvt:nal-hrd=vbr:vbv-maxrate=500:vbv-bufsize=500',
      '-pix_fmt yuv422p10le',
    ],
  ])('repeats the last reference shown, wherever the pause falls in %s', (_, params, options) => {
    const clip = x264(params, { options });
    // A B-frame that is no reference cannot be copied, so the reference before it stands in. These have three at most.
    for (const offset of repeatEverywhere(clip)) expect([-3, -2, -1, 0]).toContain(offset);
  });
});
