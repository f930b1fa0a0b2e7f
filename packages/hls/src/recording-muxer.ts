import { type Frame, kept } from '@headwater/media';
import { FileMuxer, type RecordingFragment } from './file-muxer.ts';
import { isMedia } from './mark.ts';
import { needsNewDecoder, type Track } from './track.ts';
import { TrackWatcher } from './track-watcher.ts';

export interface RecordingMuxerOptions {
  /**
   * Called with the current file's size at each keyframe where a new file could start. Default: always false. A new
   * file also starts at the beginning, and where a track comes, goes or needs a new decoder.
   */
  readonly shouldStartFile?: (file: { readonly durationMs: number; readonly sizeBytes: number }) => boolean;
}

/** A file cannot gain a track, so the first frames wait this long for a second one that has sent no header. */
const SECOND_TRACK_WAIT_MS = 5000;
const MAX_WAITING = { frames: 16_384, bytes: 16 * 1024 * 1024 };

/** A frame that waits for a file, with the format that its track had then. */
interface Waiting {
  readonly frame: Frame;
  readonly track: Track;
}

/** Turns consecutive frames into fragmented MP4 files, and decides where each file begins. */
export class RecordingMuxer {
  readonly #video = new TrackWatcher();
  readonly #audio = new TrackWatcher();
  readonly #shouldStartFile: RecordingMuxerOptions['shouldStartFile'];
  readonly #fragments: RecordingFragment[] = [];
  #file: FileMuxer | undefined;
  /** The first frames of the next file. While a file is open, that is sound in a new format, until the next keyframe. */
  #waiting: Waiting[] = [];
  #waitingBytes = 0;
  #needsKeyframe = true;

  constructor({ shouldStartFile }: RecordingMuxerOptions = {}) {
    this.#shouldStartFile = shouldStartFile;
  }

  /** Takes the next frames, headers first, and copies what it keeps. Gives the fragments that they complete. */
  write(frames: readonly Frame[]): RecordingFragment[] {
    for (const frame of frames) {
      if (frame.kind === 'data' || frame.track !== 0) continue;
      const watcher = frame.kind === 'video' ? this.#video : this.#audio;
      if (isMedia(frame)) this.#take(kept(frame), watcher);
      else watcher.takeHeader(kept(frame));
    }
    return this.#fragments.splice(0);
  }

  /** The last fragments. */
  finish(): RecordingFragment[] {
    this.#endFile();
    this.#startFile();
    this.#endFile();
    return this.#fragments.splice(0);
  }

  #take(frame: Frame, watcher: TrackWatcher): void {
    watcher.takeFrame(frame);
    const { track } = watcher;
    if (!track) return;
    if (this.#file && this.#endsFile(frame, this.#file)) this.#endFile(frame.timestampMs);
    if (this.#file && (frame.kind === 'video' || (watcher.fits && this.#waiting.length === 0))) {
      this.#add(this.#file, { frame, track });
      return;
    }
    this.#waiting.push({ frame, track });
    this.#waitingBytes += frame.data.length;
    const isFull = this.#waiting.length >= MAX_WAITING.frames || this.#waitingBytes >= MAX_WAITING.bytes;
    if (isFull) this.#endFile();
    if (isFull || (!this.#file && this.#knowsTracks(frame))) this.#startFile();
  }

  #endsFile({ kind, keyframe, timestampMs }: Frame, file: FileMuxer): boolean {
    const canStart = keyframe || (kind === 'audio' && !this.#video.track && !this.#video.declared);
    if (!canStart && this.#video.track) return false;
    if (this.#video.isChanged || this.#audio.isChanged || this.#waiting.length > 0) return true;
    return (
      canStart &&
      this.#shouldStartFile?.({ durationMs: timestampMs - file.startMs, sizeBytes: file.sizeBytes }) === true
    );
  }

  #knowsTracks({ timestampMs }: Frame): boolean {
    if (this.#video.track && this.#audio.track) return true;
    const hasBegun = this.#video.declared !== undefined || this.#audio.declared !== undefined;
    return hasBegun || timestampMs - (this.#waiting[0]?.frame.timestampMs ?? timestampMs) >= SECOND_TRACK_WAIT_MS;
  }

  /** Starts a file with what waits. Frames of a format that has been superseded meanwhile get a file of their own first. */
  #startFile(): void {
    const waiting = this.#waiting.splice(0);
    this.#waitingBytes = 0;
    if (waiting.length === 0) return;
    this.#video.assumeFromHeader();
    const current = { video: this.#video.declare(), audio: this.#audio.declare() };
    const groups = groupByFormat(waiting);
    const superseded = groups.filter((group) => {
      const { kind } = group.track.format;
      const isLast = group === groups.findLast(({ track }) => track.format.kind === kind);
      return !isLast || !current[kind] || needsNewDecoder(current[kind], group.track);
    });
    for (const { track, frames } of superseded) {
      this.#open({ [track.format.kind]: track }, frames);
      this.#endFile();
    }
    const written = new Set(superseded.flatMap(({ frames }) => frames));
    this.#open(
      current,
      waiting.filter((each) => !written.has(each)),
    );
  }

  #open(tracks: { video?: Track | undefined; audio?: Track | undefined }, first: readonly Waiting[]): void {
    const startMs = first[0]?.frame.timestampMs ?? Math.max(this.#video.lastMs, this.#audio.lastMs);
    const file = new FileMuxer(tracks.video, tracks.audio, startMs, (fragment) => this.#fragments.push(fragment));
    this.#file = file;
    this.#needsKeyframe = true;
    for (const each of first) this.#add(file, each);
  }

  #add(file: FileMuxer, { frame, track }: Waiting): void {
    if (frame.kind === 'audio') {
      file.addPacket(frame);
      return;
    }
    if (this.#needsKeyframe && !frame.keyframe) return;
    this.#needsKeyframe = false;
    file.addPicture(frame, track);
  }

  #endFile(endMs?: number): void {
    this.#file?.finish(endMs);
    this.#file = undefined;
  }
}

/** Runs of one track's frames that one decoder can take. */
function groupByFormat(frames: readonly Waiting[]): { track: Track; frames: Waiting[] }[] {
  const groups: { track: Track; frames: Waiting[] }[] = [];
  for (const each of frames) {
    const group = groups.findLast(({ track }) => track.format.kind === each.frame.kind);
    if (group && (group.track === each.track || !needsNewDecoder(group.track, each.track))) group.frames.push(each);
    else groups.push({ track: each.track, frames: [each] });
  }
  return groups;
}
