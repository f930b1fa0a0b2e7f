/** The viewers and the recording of a stream, each able to say which frames it has had. */

import { playFlv } from '../kit/flv-viewer.ts';
import type { Member } from '../kit/headwater.ts';
import { findNumbered, playNumbered } from '../kit/numbered.ts';
import { followHls, recordedFiles } from '../seams/outputs.fixture.ts';

type Frames = readonly { readonly kind: string; readonly number: number }[];

export interface Output {
  readonly name: 'rtmp' | 'flv' | 'hls' | 'recording';
  /** This reads all that has arrived, which holds up the process. Do not call it while pauses are being measured. */
  frames(): Frames;
  /** The last few, which are cheap to find. */
  latest(): Frames;
}

/** Holds several frames at any bitrate that is tested. */
const TAIL_BYTES = 2 ** 20;

function outputOf(name: Output['name'], pieces: () => readonly Buffer[]): Output {
  return {
    name,
    frames: () => pieces().flatMap(findNumbered),
    latest: () =>
      pieces()
        .slice(-1)
        .flatMap((piece) => findNumbered(piece.subarray(-TAIL_BYTES))),
  };
}

/** One viewer of each kind. */
export async function watch(edge: Member, path: string) {
  const hls = followHls(edge.httpUrl(`${path}.m3u8`));
  const [rtmp, flv] = await Promise.all([playNumbered(edge.url(path)), playFlv(edge.httpUrl(`${path}.flv`))]);
  const outputs: Output[] = [
    { name: 'rtmp', frames: () => rtmp.frames, latest: () => rtmp.frames.slice(-1) },
    outputOf('flv', () => flv.tags.map(({ data }) => data)),
    outputOf('hls', () => hls),
  ];
  return { rtmp, outputs };
}

export const recordingOf = (origins: readonly Member[], path: string) =>
  outputOf('recording', () => recordedFiles(origins, path));

export const hasPassed = (output: Output, number: number) => output.latest().some((frame) => frame.number > number);

/** The numbers that each track lacks, from its first frame (or from `startedBy`, if it began later) up to `last`. */
export function lostFrames(output: Output, startedBy: number, last: number) {
  const frames = output.frames();
  const lostOf = (kind: string) => {
    const numbers = new Set(frames.filter((frame) => frame.kind === kind).map(({ number }) => number));
    const first = Math.min(startedBy, ...numbers);
    return Array.from({ length: last - first + 1 }, (_, index) => first + index).filter((n) => !numbers.has(n));
  };
  return { name: output.name, video: lostOf('video'), audio: lostOf('audio') };
}
