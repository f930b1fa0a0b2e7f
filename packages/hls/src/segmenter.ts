import { type Frame, kept, restoreFrame, shedPictureOf } from '@headwater/media';
import {
  decodeMark,
  isMedia,
  isSegmentMark,
  MAX_FRAMES_BACK,
  MAX_SEGMENT_BYTES,
  MAX_SEGMENT_FRAMES,
  type Mark,
  shiftMsOf,
} from './mark.ts';
import { PartCutter, type PartSamples } from './part-cutter.ts';
import { fitsTrack, type Track } from './track.ts';
import { TrackWatcher } from './track-watcher.ts';
import { VideoSamples } from './video-samples.ts';

export interface SegmentListener {
  opened(mark: Mark, tracks: readonly Track[]): void;
  cut(part: PartSamples): void;
  /** The open segment lacks frames that other nodes have. */
  lost(): void;
  /** The open segment has all its parts. */
  closed(next: Mark): void;
  /** The open segment can never be completed. */
  abandoned(): void;
}

/**
 * Follows the marks in an unbroken series of frames, and turns the frames into segments and parts. Video starts with a
 * segment that begins at a keyframe: from there on, what this node makes does not depend on when it joined.
 */
export class Segmenter {
  readonly #listener: SegmentListener;
  readonly #video = new TrackWatcher();
  readonly #audio = new TrackWatcher();
  #cutter: PartCutter | undefined;
  /** It lasts from one segment to the next, since a picture may. */
  #pictures: VideoSamples | undefined;
  /** Why pictures are left out until the next keyframe, if they are. */
  #lacks: 'start' | 'shed' | undefined;
  /**
   * Frames that the next mark may assign to its segment (`framesBack`): the latest keyframe while a segment is open,
   * and otherwise the most recent frames.
   */
  #held: Frame[] = [];
  /** The size of the open segment or, outside one, of what is held. */
  #bytes = 0;
  #frames = 0;

  constructor(headers: readonly Frame[], listener: SegmentListener) {
    this.#listener = listener;
    for (const header of headers) this.#takeHeader(header);
  }

  /** Copies what it keeps. */
  add(frame: Frame): void {
    if (isSegmentMark(frame)) this.#takeMark(decodeMark(frame), frame.timestampMs);
    else if (isMedia(frame)) this.#takeMedia(kept(frame));
    else if (frame.kind === 'data') this.#takeShedMark(frame);
    else this.#takeHeader(frame);
  }

  /** No more frames will come. Cuts what is left of the open segment. */
  breakOff(): void {
    this.#cutter?.breakOff();
    this.#cutter = undefined;
  }

  #takeHeader(header: Frame): void {
    if (header.kind === 'data' || header.track !== 0) return;
    if (this.#cutter) this.#release();
    (header.kind === 'video' ? this.#video : this.#audio).takeHeader(kept(header));
  }

  /** Segment marks count the frames before them, so one that was shed must still be counted. */
  #takeShedMark(frame: Frame): void {
    const shed = shedPictureOf(frame);
    if (shed) this.#takeMedia({ ...kept(frame), keyframe: shed === 'keyframe' });
  }

  #takeMedia(frame: Frame): void {
    this.#bytes += frame.data.length;
    if (this.#cutter) this.#release();
    if (frame.kind !== 'data') (frame.kind === 'video' ? this.#video : this.#audio).takeFrame(frame);
    if (!this.#cutter) {
      this.#held.push(frame);
      while (this.#held.length > MAX_FRAMES_BACK || this.#bytes > MAX_SEGMENT_BYTES) {
        this.#bytes -= (this.#held.shift() as Frame).data.length;
      }
      return;
    }
    if (frame.keyframe) this.#held.push(frame);
    else this.#addToSegment(this.#cutter, frame);
    // A `SegmentMarker` never lets a segment grow this large, so its mark is missing. Abandon the segment.
    if (++this.#frames > 2 * MAX_SEGMENT_FRAMES || this.#bytes > 2 * MAX_SEGMENT_BYTES) this.#takeMark(undefined, 0);
  }

  /** `atMs` is the time of the frame that the mark stands beside. */
  #takeMark(mark: Mark | undefined, atMs: number): void {
    const held = this.#held;
    // A publish's first segment may begin with a little sound, which a node that joined at its keyframe lacks.
    const lacksLeadIn = !this.#cutter && held[0]?.keyframe === true && (mark?.framesBack ?? 0) > held.length;
    const isUsable = mark !== undefined && (mark.framesBack <= held.length || lacksLeadIn);
    const claimed = isUsable ? held.splice(Math.max(held.length - mark.framesBack, 0)) : [];
    if (this.#cutter && isUsable) this.#close(this.#cutter, mark, atMs, claimed);
    else if (this.#cutter) this.#listener.abandoned();
    if (!this.#cutter || !isUsable) this.#pictures = undefined;
    this.#cutter = undefined;
    this.#held = [];
    this.#bytes = 0;
    this.#frames = 0;
    if (isUsable) this.#open(mark, claimed);
  }

  #close(cutter: PartCutter, next: Mark, atMs: number, claimed: readonly Frame[]): void {
    this.#release();
    const goesOn = !next.isDiscontinuous && claimed[0]?.kind !== 'video';
    const holdsPicture = goesOn && (next.holdsPicture || this.#lacks === 'shed');
    const picturesEndMs = next.previousEndMs + (next.isDiscontinuous ? 0 : Math.max(atMs - next.startMs, 0));
    const restartsSound = next.audioProbe.length > 0 ? Number.isNaN(next.clock.position) : !this.#audio.fits;
    if (next.changesSound || (next.isDiscontinuous && restartsSound)) cutter.fillSound(picturesEndMs);
    cutter.finish(next.previousEndMs, holdsPicture ? undefined : picturesEndMs);
    this.#listener.closed(next);
  }

  #open(mark: Mark, frames: readonly Frame[]): void {
    const video = declare(this.#video, 'video', mark);
    const audio = declare(this.#audio, 'audio', mark);
    const tracks = [video, audio].filter((track) => track !== undefined);
    // Skip the segment if a track's header is missing here, because this node's bytes would differ from other nodes'.
    const promised = Math.sign(mark.videoProbe.length) + Math.sign(mark.audioProbe.length);
    if (tracks.length === 0 || tracks.length < promised) return;
    const startsGop = frames.some(({ keyframe }) => keyframe);
    if (video && !startsGop && !this.#pictures && !mark.isFromRelease) return;

    if (frames.some(({ kind, keyframe }) => keyframe && kind === 'video')) this.#lacks = 'start';
    if (this.#lacks === 'start' || mark.isDiscontinuous || !this.#pictures) {
      const { followsMedia, hastensRecovery } = mark;
      const haveSetsChanged = this.#video.hasNewerHeaders;
      this.#pictures = video && new VideoSamples(video, { followsMedia, hastensRecovery, haveSetsChanged });
    } else if (mark.changesSound) {
      this.#pictures.replayGop(mark.startMs + shiftMsOf(mark));
    }
    this.#listener.opened(mark, tracks);
    if (frames.length < mark.framesBack || (video && this.#lacks === 'shed')) this.#listener.lost();
    const cutter = new PartCutter(mark, this.#pictures, audio, (part) => this.#listener.cut(part));
    this.#cutter = cutter;
    for (const frame of frames) this.#addToSegment(cutter, frame);
  }

  #release(): void {
    const keyframe = this.#held.pop();
    if (keyframe && this.#cutter) this.#addToSegment(this.#cutter, keyframe);
  }

  #addToSegment(cutter: PartCutter, frame: Frame): void {
    if (frame.kind === 'audio') {
      const { fits, track } = this.#audio;
      if (fits && track && fitsTrack(frame, track)) cutter.addPacket(frame);
      else cutter.skipPacket(frame);
      return;
    }
    cutter.notePicture(frame);
    if (frame.kind === 'video') {
      this.#addPicture(cutter, frame);
    } else if (this.#pictures) {
      this.#lacks = 'shed';
      this.#listener.lost();
    }
  }

  #addPicture(cutter: PartCutter, frame: Frame): void {
    const { declared, track } = this.#video;
    if (frame.keyframe) this.#lacks = undefined;
    if (!this.#lacks && frame.codec === declared?.track.codec) cutter.addPicture(frame, track ?? declared.track);
  }
}

function declare(watcher: TrackWatcher, kind: 'video' | 'audio', mark: Mark): Track | undefined {
  const probe = kind === 'video' ? mark.videoProbe : mark.audioProbe;
  const outdated = mark.outdatedHeaders.filter((header) => header.kind === kind);
  return watcher.declareAs(probe.length > 0 ? restoreFrame(kind, 0, probe) : undefined, outdated);
}
