import { spawnSync } from 'node:child_process';
import { createFrame, encodeFlvHeader, encodeFlvTags } from '@headwater/media';
import { expect, test } from 'vitest';
import { type Clip, repeatEverywhere, withRepeats, x264, x265 } from '../../packages/media/src/decoding.fixture.ts';
import { launchBrowser } from '../kit/browser.ts';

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
  ['10-bit 4:2:2 with an HRD', 'b-adapt=0:cqm=jvt:nal-hrd=vbr:vbv-maxrate=500:vbv-bufsize=500', '-pix_fmt yuv422p10le'],
])('repeats the last reference shown, wherever the pause falls in %s', (_, params, options) => {
  const clip = x264(params, { options });
  // A B-frame that is no reference cannot be copied, so the reference before it stands in. These have three at most.
  for (const offset of [...repeatEverywhere(clip), ...repeatEverywhere(clip, 0)])
    expect([-3, -2, -1, 0]).toContain(offset);
});

test.each([
  ['zerolatency', 'keyint=9', { options: '-tune zerolatency -pix_fmt yuv420p' }],
  ['an open GOP', 'keyint=8:min-keyint=8:b-adapt=0:open-gop=1', { count: 20 }],
  ['a closed GOP with leading pictures', 'keyint=8:min-keyint=8:b-adapt=0:open-gop=0:radl=2', { count: 20 }],
  ['temporal layers', 'bframes=3:b-adapt=0:temporal-layers=1', {}],
  ['many references and weights', 'ref=4:bframes=2:b-adapt=0:weightb=1:sao=0:temporal-mvp=0', {}],
  ['small blocks in slices', 'ctu=16:slices=2:bframes=0', { size: '200x120' }],
  ['10-bit 4:4:4', 'ctu=32:min-cu-size=16:b-adapt=0', { options: '-pix_fmt yuv444p10le' }],
  ['grey', 'bframes=0', { options: '-pix_fmt gray' }],
  ['order counts that wrap', 'log2-max-poc-lsb=4:bframes=0:ref=2', { count: 40 }],
  ['1080 lines', 'bframes=0', { size: '1920x1080', count: 2, options: '-preset ultrafast -pix_fmt yuv420p' }],
])('repeats a recent picture, wherever the pause falls in HEVC with %s', (_, params, options) => {
  const offsets = repeatEverywhere(x265(params, options));
  // Among a keyframe's leading pictures, only the keyframe can be copied, which is up to four pictures early.
  for (const offset of offsets)
    expect(Math.abs(offset), offsets.join()).toBeLessThanOrEqual(params.includes('open-gop') ? 4 : 2);
});

const FRAME_MS = 40;
const REPEATS = 25;

/** Fragmented MP4 with a second of repeats after the sample at `position`. `shown` is each sample's place on screen. */
function pausedMp4(clip: Clip, shown: readonly number[], position: number, delay: number): Buffer {
  const track = { kind: 'video', codec: 'h264' } as const;
  const frames = withRepeats(clip, position, REPEATS).map((sample, i) => {
    const real = clip.samples.indexOf(sample);
    const lastShown = position - delay;
    const place = real < 0 ? i - delay : shown[real] + (shown[real] > lastShown ? REPEATS : 0);
    const times = { timestampMs: i * FRAME_MS, compositionMs: (place + delay - i) * FRAME_MS };
    return createFrame({ ...track, ...times, keyframe: sample.isKeyframe, payload: sample.data });
  });
  const header = createFrame({ ...track, timestampMs: 0, header: 'config', payload: clip.config });
  const input = Buffer.concat([encodeFlvHeader({ audio: false, video: true }), encodeFlvTags([header, ...frames])]);
  const args = '-v error -f flv -i - -c copy -movflags empty_moov+default_base_moof+frag_keyframe -f mp4 -';
  return spawnSync('ffmpeg', args.split(' '), { input }).stdout;
}

test('Chromium decodes every picture and every repeat, and plays to the end', async () => {
  const pyramid = x264('bframes=3:b-adapt=0', { count: 13 });
  const plain = x264('bframes=0', { count: 13 });
  const files = [
    ...[4, 5, 6, 7].map((position) => pausedMp4(pyramid, [0, 4, 2, 1, 3, 8, 6, 5, 7, 12, 10, 9, 11], position, 2)),
    ...[0, 5].map((position) => pausedMp4(plain, [...plain.samples.keys()], position, 0)),
  ];
  const page = await (await launchBrowser()).newPage();
  for (const file of files) {
    const result = await page.evaluate(
      async (bytes) => {
        const next = (target, name) => new Promise((resolve) => target.addEventListener(name, resolve, { once: true }));
        const video = document.body.appendChild(document.createElement('video'));
        const source = new MediaSource();
        video.src = URL.createObjectURL(source);
        await next(source, 'sourceopen');
        const buffer = source.addSourceBuffer('video/mp4; codecs="avc1.64000a"');
        buffer.appendBuffer(Uint8Array.from(bytes));
        await next(buffer, 'updateend');
        source.endOfStream();
        void video.play();
        await Promise.race([next(video, 'ended'), next(video, 'error')]);
        const pictures = video.getVideoPlaybackQuality().totalVideoFrames;
        return { error: video.error?.message, ranges: video.buffered.length, pictures };
      },
      [...file],
    );
    expect(result).toEqual({ error: undefined, ranges: 1, pictures: 13 + REPEATS });
  }
});
