import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createFrame } from '@headwater/media';
import { BufferSource, EncodedPacketSink, Input, MATROSKA } from 'mediabunny';
import { expect } from 'vitest';
import { temporaryFolder } from '../../../../test/kit/folders.ts';
import { run, runOrThrow } from '../../../../test/kit/process.ts';
import { statedSamples } from '../audio-packet.ts';
import { fragment } from '../mp4/fragment.ts';
import { initSection } from '../mp4/init-section.ts';
import { buildTrack } from '../track.ts';

const SILENT_PACKETS = 8;
const ENCODERS = { aac: 'aac', opus: 'libopus', flac: 'flac', mp3: 'libmp3lame', ac3: 'ac3' };

/** A tone in each `[codec, layout, rate, options]`, as `{ name, codec, config, packets }`. */
export async function encodeTones(formats) {
  const file = join(temporaryFolder(), 'tones.mka');
  const args = formats.flatMap(([codec, layout, rate, options = ''], index) => {
    const channels = `pan=${layout}|c0=c0`;
    const filter = `sine=440:r=${rate}:d=${Math.max(10_000 / rate, 0.25)},${channels}`;
    const settings = `-c ${ENCODERS[codec]} ${options}`.trim().replace(/(?<=^| )-[a-z_]+/g, `$&:a:${index}`);
    return ['-filter_complex', `${filter}[${index}a]`, '-map', `[${index}a]`, ...settings.split(' ')];
  });
  await runOrThrow('ffmpeg', ['-v', 'error', ...args, '-strict', '-2', file]);
  const input = new Input({ source: new BufferSource(readFileSync(file)), formats: [MATROSKA] });
  const tones = [];
  for (const [index, track] of (await input.getTracks()).entries()) {
    const packets = [];
    for await (const { data } of new EncodedPacketSink(track).packets()) packets.push(Buffer.from(data));
    tones.push({
      name: formats[index].join(' '),
      codec: formats[index][0],
      config: (await track.getDecoderConfig()).description,
      packets,
    });
  }
  return tones;
}

/** An MP4 file of the tone, silence, and the tone again from its middle. `gap` and `samples` are in samples. */
export function withGap({ codec, config, packets }) {
  const frameOf = (payload, header) => createFrame({ kind: 'audio', codec, timestampMs: 0, payload, header });
  const track = buildTrack(frameOf(packets[0]), config && frameOf(config, 'config'));
  const sampleOf = (data, durationTicks = track.packetSamples || statedSamples(frameOf(data))) => {
    return { data, durationTicks, isSync: true, compositionTicks: 0 };
  };
  const lengthOf = (samples) => samples.reduce((sum, { durationTicks }) => sum + durationTicks, 0);
  const real = packets.map((data) => sampleOf(data));
  const silent = Array(SILENT_PACKETS).fill(sampleOf(track.silence.data, track.silence.samples));
  const all = [...real, ...silent, ...real.slice(real.length >> 1)];
  return {
    track,
    file: Buffer.concat([initSection([track]), fragment(1, [{ track, startTicks: 0, samples: all }])]),
    gap: [lengthOf(real), lengthOf(real) + lengthOf(silent)],
    samples: lengthOf(all),
  };
}

/** Each file's interleaved samples as FFmpeg decodes them, checking CRCs, and what it complained of. */
async function decodeSounds(files) {
  const folder = temporaryFolder();
  const inputs = files.flatMap((file, index) => {
    writeFileSync(join(folder, `${index}.mp4`), file);
    return ['-err_detect', 'crccheck+bitstream+buffer', '-flags2', 'skip_manual', '-i', `${index}.mp4`];
  });
  const outputs = files.flatMap((_, index) => ['-map', `${index}`, '-f', 'f32le', `${index}.raw`]);
  const { output } = await run('ffmpeg', ['-v', 'error', ...inputs, ...outputs], { cwd: folder });
  const read = (index) => new Float32Array(Uint8Array.from(readFileSync(join(folder, `${index}.raw`))).buffer);
  return { errors: output, sounds: files.map((_, index) => read(index)) };
}

const peakOf = (sound) => sound.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);

/** Checks that each tone decodes across its gap: to the right length, silent there, and with no burst afterwards. */
export async function expectSilentGaps(tones) {
  const gapped = tones.map(withGap);
  const { errors, sounds } = await decodeSounds(gapped.map(({ file }) => file));
  expect(errors).toBe('');
  for (const [index, { track, gap, samples }] of gapped.entries()) {
    const { channels } = track.format;
    const { name } = tones[index];
    const peakIn = (from, to) => peakOf(sounds[index].subarray(from * channels, to * channels));
    const tonePeak = peakIn(0, gap[0]);
    expect.soft(sounds[index].length, name).toBe(samples * channels);
    expect.soft(tonePeak, name).toBeGreaterThan(0.01);
    // The transforms overlap, so the tone rings on into the first packets.
    expect.soft(peakIn((gap[0] + gap[1]) / 2, gap[1]), name).toBeLessThan(2e-4);
    expect.soft(peakIn(gap[1], samples), name).toBeGreaterThan(tonePeak / 2);
    expect.soft(peakIn(gap[1], samples), name).toBeLessThan(tonePeak * 2);
  }
}
