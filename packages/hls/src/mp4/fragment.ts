import type { Track } from '../track.ts';
import { ascii, box, fullBox, uint32, uint64 } from './box.ts';

/** Times are in the track's timescale. */
export interface Sample {
  data: Buffer;
  readonly isSync: boolean;
  readonly compositionTicks: number;
  durationTicks: number;
  /** How much earlier it is shown than the encoder said, to close the hole at a discontinuity. */
  readonly earlyTicks?: number;
}

/** Consecutive samples of one track. */
export interface Run {
  readonly track: Track;
  readonly startTicks: number;
  readonly samples: readonly Sample[];
  /** The same pictures for a decoder that has just been set up: see `GopReplay`. */
  readonly withReplay?: Run | undefined;
}

const BASE_IS_MOOF = 0x020000;
const TrunField = { dataOffset: 0x1, duration: 0x100, size: 0x200, flags: 0x400, composition: 0x800 } as const;
const SampleFlags = { sync: 0x02000000, dependent: 0x01010000 } as const;
const MDAT_HEADER_BYTES = 8;

/** A `moof` and its `mdat`. They refer to nothing outside themselves, so they may stand anywhere in a file. */
export function fragment(sequence: number, runs: readonly Run[]): Buffer {
  const data = runs.flatMap((run) => run.samples.map((sample) => sample.data));
  const mdatBytes = runs.reduce((sum, run) => sum + bytesOf(run), MDAT_HEADER_BYTES);
  // The offsets in the box depend on its size, but its size does not depend on them.
  const dataOffset = moof(sequence, runs, 0).length + MDAT_HEADER_BYTES;
  return Buffer.concat([moof(sequence, runs, dataOffset), uint32(mdatBytes), ascii('mdat'), ...data]);
}

export function bytesOf(run: Run): number {
  return run.samples.reduce((sum, sample) => sum + sample.data.length, 0);
}

function moof(sequence: number, runs: readonly Run[], dataOffset: number): Buffer {
  const offsetOf = (index: number) => runs.slice(0, index).reduce((sum, run) => sum + bytesOf(run), dataOffset);
  return box('moof', fullBox('mfhd', 0, 0, uint32(sequence)), ...runs.map((run, index) => traf(run, offsetOf(index))));
}

function traf(run: Run, dataOffset: number): Buffer {
  const tfhd = fullBox('tfhd', 0, BASE_IS_MOOF, uint32(run.track.id));
  return box('traf', tfhd, fullBox('tfdt', 1, 0, uint64(run.startTicks)), trun(run, dataOffset));
}

/** Version 1, in which composition times are signed. */
function trun({ track, samples }: Run, dataOffset: number): Buffer {
  const isVideo = track.format.kind === 'video';
  const rows = samples.map(({ durationTicks, data, isSync, compositionTicks }) =>
    isVideo
      ? uint32(durationTicks, data.length, isSync ? SampleFlags.sync : SampleFlags.dependent, compositionTicks)
      : uint32(durationTicks, data.length),
  );
  const common = TrunField.dataOffset | TrunField.duration | TrunField.size;
  const fields = isVideo ? common | TrunField.flags | TrunField.composition : common;
  return fullBox('trun', 1, fields, uint32(samples.length, dataOffset), Buffer.concat(rows));
}
