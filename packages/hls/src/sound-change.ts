// ffmpeg, and so mpv, reads only the first init section that it meets. These let it follow a change of AAC's format.
import { adtsHeaders } from '@headwater/mpegts';
import type { Run } from './mp4/fragment.ts';
import type { Track } from './track.ts';

/** AAC in the timescale that the publish began with. Any other track keeps its own. */
export function trackInTimescale(track: Track, timescale: number): Track {
  return track.codec === 'aac' && timescale > 0 && timescale !== track.timescale ? { ...track, timescale } : track;
}

export function runInTimescale(run: Run, timescale: number): Run {
  const track = trackInTimescale(run.track, timescale);
  if (track === run.track) return run;
  const scaled = (ticks: number) => Math.round(ticks * (timescale / run.track.timescale));
  let endTicks = run.startTicks;
  const samples = run.samples.map((sample) => {
    const startTicks = endTicks;
    endTicks += sample.durationTicks;
    return { ...sample, durationTicks: scaled(endTicks) - scaled(startTicks) };
  });
  return { track, startTicks: scaled(run.startTicks), samples };
}

/** MP4 does not allow ADTS headers, but ffmpeg's decoder takes its format from one and keeps that. */
export function withFormatInBand(run: Run): Run {
  const [first, ...rest] = run.samples;
  const header = first && run.track.codec === 'aac' && adtsHeaders(run.track.setup)?.(first.data.length);
  return header ? { ...run, samples: [{ ...first, data: Buffer.concat([header, first.data]) }, ...rest] } : run;
}
