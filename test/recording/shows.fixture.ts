/** Recordings of awkward shapes, in which the brightness of a picture tells which it is. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FlvReader, parseFrame, payloadOf } from '@headwater/media';
import { fragment } from '../../packages/hls/src/mp4/fragment.ts';
import { initSection } from '../../packages/hls/src/mp4/init-section.ts';
import { buildTrack } from '../../packages/hls/src/track.ts';
import { Archive } from '../../services/origin/src/recording/archive.ts';
import { RecordingFile } from '../../services/origin/src/recording/recording-file.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { runOrThrow } from '../kit/process.ts';

export const CLIP_SECONDS = 40;
export const GOP_SECONDS = 8;
/** The second of the clip that a picture of this brightness belongs to. */
export const secondOf = (luma) => Math.round((luma - 20) / 5);

let clip = [];
async function encodeClip() {
  const file = join(temporaryFolder(), 'clip.flv');
  const args = `-v error -f lavfi -i color=s=32x32:r=10:d=${CLIP_SECONDS},geq=20+5*floor(T):128:128 -f lavfi -i sine=r=48000:d=1
    -c:v libx264 -qp 5 -g ${GOP_SECONDS * 10} -sc_threshold 0 -bf 2 -b_strategy 0 -c:a aac -b:a 32k`;
  await runOrThrow('ffmpeg', [...args.split(/\s+/), file]);
  const frames = new FlvReader().push(readFileSync(file)).map((tag) => parseFrame(tag.kind, tag.timestampMs, tag.data));
  return ['video', 'audio'].map((kind) => {
    const [header, ...rest] = frames.filter((frame) => frame?.kind === kind);
    return { track: buildTrack(rest[0], header), frames: rest.filter((frame) => !frame.header) };
  });
}

/**
 * One-second fragments. The clip's pictures run from `videoFrom` seconds, over and over. The last of the first GOP is
 * held for a further `heldSeconds`, so that those fragments have only sound.
 */
export async function fragmentsOf({ seconds = CLIP_SECONDS, videoFrom = 0, audioFrom = 0, heldSeconds = 0 } = {}) {
  if (clip.length === 0) clip = await encodeClip();
  const [video, audio] = clip;
  const runs = Array.from({ length: seconds }, () => []);
  const lay = ({ track, frames }, from, durationOf) => {
    for (let index = 0, ticks = from * track.timescale; ticks < seconds * track.timescale; index++) {
      const frame = frames[index % frames.length];
      const second = runs[Math.floor(ticks / track.timescale)];
      if (second.at(-1)?.track !== track) second.push({ track, startTicks: ticks, samples: [] });
      const [durationTicks, compositionTicks] = [durationOf(index), frame.compositionMs * 90];
      second.at(-1).samples.push({ data: payloadOf(frame), isSync: frame.keyframe, compositionTicks, durationTicks });
      ticks += durationTicks;
    }
  };
  lay(video, videoFrom, (index) => 9000 + (index === GOP_SECONDS * 10 - 1 ? heldSeconds * 90_000 : 0));
  lay(audio, audioFrom, () => 1024);
  const newFile = { init: initSection([video.track, audio.track]), tracks: [video.track.format, audio.track.format] };
  return runs.map((second, index) => ({
    newFile: index === 0 ? newFile : undefined,
    bytes: fragment(index + 1, second),
    startMs: index * 1000,
    durationMs: 1000,
  }));
}

/** The file as release 0.1.0 stored it. */
export const fragmented = (fragments) =>
  Buffer.concat([fragments[0].newFile.init, ...fragments.map(({ bytes }) => bytes)]);

export function createArchive({ rotateSeconds, ...options } = {}) {
  return new Archive({ dir: temporaryFolder(), minFreeBytes: 0, rotateSecondsOf: () => rotateSeconds, ...options });
}

export async function writeUnfinished(archive, fragments) {
  const file = await RecordingFile.create(archive, 'live/show', Date.now());
  for (const piece of fragments) await file.append(piece);
  return file;
}

/** Gives the finished file's name. */
export async function record(fragments, options) {
  const archive = createArchive(options);
  const file = await writeUnfinished(archive, fragments);
  await file.finish();
  return archive.fileOf(file.entry);
}
