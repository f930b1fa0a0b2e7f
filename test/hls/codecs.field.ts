/** The packager's silence and MP4 boxes, with the encoders and the decoder that the unit tests do not have. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FlvReader, FrameCleaner } from '@headwater/media';
import { expect, test } from 'vitest';
import { encodeTones, expectSilentGaps, withGap } from '../../packages/hls/src/silence/gapped-sound.fixture.ts';
import { buildTrack } from '../../packages/hls/src/track.ts';
import { launchBrowser } from '../kit/browser.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { loadNodeAv } from '../kit/node-av.js';
import { runOrThrow } from '../kit/process.ts';
import { ROOT } from '../kit/repository.ts';

const GLOBAL_HEADER = 1 << 22;

async function encodeWithFdk(objectType, channels, samples) {
  const { Decoder, Demuxer, Encoder } = await loadNodeAv();
  const file = join(temporaryFolder(), 'tone.wav');
  await runOrThrow('ffmpeg', ['-v', 'error', '-f', 'lavfi', '-i', 'sine=r=48000:d=0.3', '-ac', `${channels}`, file]);
  const input = await Demuxer.open(file);
  const decoder = await Decoder.create(input.audio());
  const encoder = await Encoder.create('libfdk_aac', {
    options: { frame_length: samples },
    configure: (context) => Object.assign(context, { profile: objectType - 1, flags: context.flags | GLOBAL_HEADER }),
  });
  const packets = [];
  for await (const packet of encoder.packets(decoder.frames(input.packets()))) {
    if (packet) packets.push(Buffer.from(packet.data));
  }
  const config = Buffer.from(encoder.getCodecContext().extraData);
  for (const part of [encoder, decoder, input]) await part.close();
  return { name: `${objectType} ${channels} ${samples}`, codec: 'aac', config, packets };
}

test('FFmpeg decodes silence between real packets of AAC-LD and AAC-ELD', async () => {
  const tones = [];
  for (const objectType of [23, 39]) {
    for (const [channels, samples] of [
      [1, 512],
      [2, 480],
      [6, 512],
    ]) {
      tones.push(await encodeWithFdk(objectType, channels, samples));
    }
  }
  await expectSilentGaps(tones);
});

test('Chromium plays across silence in AAC, Opus and FLAC', async () => {
  const tones = await encodeTones([
    ...['aac', 'opus', 'flac'].flatMap((codec) => ['mono', 'stereo', '5.1'].map((layout) => [codec, layout, 48000])),
    ['flac', 'stereo', 96000, '-sample_fmt s32'],
  ]);
  const page = await (await launchBrowser()).newPage();
  for (const tone of tones) {
    const { track, file, samples } = withGap(tone);
    const outcome = await page.evaluate(
      async ([codec, bytes]) => {
        const once = (target, event) => new Promise((resolve) => target.addEventListener(event, resolve));
        const source = new MediaSource();
        const audio = new Audio(URL.createObjectURL(source));
        const done = Promise.race([once(audio, 'ended'), once(audio, 'error')]);
        await once(source, 'sourceopen');
        const buffer = source.addSourceBuffer(`audio/mp4; codecs="${codec}"`);
        buffer.appendBuffer(Uint8Array.from(bytes));
        await once(buffer, 'updateend');
        if (source.readyState === 'open') source.endOfStream();
        audio.play().catch(() => {});
        await done;
        return { error: audio.error?.message, ranges: audio.buffered.length, seconds: audio.currentTime };
      },
      [track.format.codecString, [...file]],
    );
    expect.soft(outcome, tone.name).toEqual({ ranges: 1, seconds: expect.closeTo(samples / track.timescale, 2) });
  }
});

test.each(['libx265 -x265-params log-level=none', 'libaom-av1 -cpu-used 8', 'libvpx-vp9'])(
  "the colours in FFmpeg 8's Enhanced FLV reach the track: %s",
  async (encoder) => {
    const [encoded, flv] = ['mkv', 'flv'].map((extension) => join(temporaryFolder(), `clip.${extension}`));
    const colors = '-pix_fmt yuv420p10le -color_primaries bt2020 -color_trc smpte2084 -colorspace bt2020nc';
    await runOrThrow('ffmpeg', [
      ...`-v error -f lavfi -i color=s=96x64:d=0.2 ${colors} -c ${encoder}`.split(' '),
      encoded,
    ]);
    await runOrThrow(process.execPath, [join(ROOT, 'test/kit/ffmpeg8-program.js'), 'copy', encoded, flv]);
    const cleaner = new FrameCleaner();
    const frames = [];
    for (const tag of new FlvReader().push(readFileSync(flv)))
      cleaner.clean(tag.kind, tag.timestampMs, tag.data, frames);
    const keyframe = frames.find((frame) => frame.keyframe);
    const [config, color] = ['config', 'color'].map((type) => frames.find(({ header }) => header === type));
    const pq = { primaries: 9, transfer: 16, matrix: 9, fullRange: false };

    expect(buildTrack(keyframe, config, color)).toMatchObject({ picture: { color: pq }, display: { range: 'PQ' } });
    expect(buildTrack(keyframe, config).picture.color).toEqual(pq);
    // A VP9 keyframe names no transfer, so without the config this can come only from the color header.
    if (keyframe.codec === 'vp9') expect(buildTrack(keyframe, undefined, color).picture.color).toEqual(pq);
  },
);
