import type { Run, Sample } from './mp4/fragment.ts';

/** Silence may take the place of real sound, so sound that starts later than `max` is left as it is. */
const LEAD_SECONDS = { min: 0.0001, max: 0.15 };

/**
 * The part that follows a discontinuity, as browsers need it. Players move it to where they think that the last one
 * ended, which may be where the sound did, or the pictures. Chromium then loses seconds of pictures in three ways:
 *
 * - It takes both tracks' samples in order of decode time, and when either's time jumps by as little as a packet, it
 *   drops pictures until a keyframe. So the sound is made to start, and to jump, before the keyframe.
 * - It skips a keyframe that is due before a picture that it has decoded. So where the sound runs on, which tells where
 *   the last part ended, the keyframe is shown no earlier than it must be.
 * - It stops at a hole of over a picture's length, unless the sound has jumped too. That is how early it must be.
 */
export function withSoundFirst(runs: readonly Run[], soundRunsOn: boolean): readonly Run[] {
  const [pictures, sound] = runs;
  const [keyframe, ...rest] = pictures?.samples ?? [];
  const packet = sound?.samples[0];
  if (!pictures || !sound || !keyframe || !packet) return runs;
  const { timescale } = pictures.track;
  const startSeconds = pictures.startTicks / timescale;
  const lateSeconds = sound.startTicks / sound.track.timescale - startSeconds;
  if (lateSeconds > LEAD_SECONDS.max) return runs;

  const unnoticedTicks = (packet.durationTicks / sound.track.timescale) * timescale;
  const holeTicks = Math.max(lateSeconds, 0) * timescale + Math.max(unnoticedTicks - keyframe.durationTicks, 0);
  const spareTicks = soundRunsOn ? Math.max((keyframe.earlyTicks ?? 0) - Math.ceil(holeTicks), 0) : 0;
  const samples = [{ ...keyframe, compositionTicks: keyframe.compositionTicks + spareTicks }, ...rest];
  return [{ ...pictures, samples }, startingBy(startSeconds - LEAD_SECONDS.min, sound)];
}

/** Adds the nearest number of silent packets. The first packet's stated duration makes up the difference. */
function startingBy(seconds: number, sound: Run): Run {
  const { silence, timescale } = sound.track;
  const startTicks = Math.max(Math.floor(seconds * timescale), 0);
  let missingTicks = sound.startTicks - startTicks;
  if (missingTicks <= 0) return sound;
  const samples = [...sound.samples];
  for (; silence && missingTicks > silence.samples / 2; missingTicks -= silence.samples) {
    samples.unshift({ data: silence.data, isSync: true, compositionTicks: 0, durationTicks: silence.samples });
  }
  const first = samples[0] as Sample;
  samples[0] = { ...first, durationTicks: first.durationTicks + missingTicks };
  return { ...sound, startTicks, samples };
}
