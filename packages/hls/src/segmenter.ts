import { type Frame, kept, restoreFrame, shedPictureOf } from '@headwater/media';
import {
  decodeMark,
  isMedia,
  isSegmentMark,
  MAX_FRAMES_BACK,
  MAX_SEGMENT_BYTES,
  MAX_SEGMENT_FRAMES,
  type Mark,
} from './mark.ts';
import { PartCutter, type PartSamples } from './part-cutter.ts';
import { buildTrack, type Track } from './track.ts';

export interface SegmentListener {
  opened(mark: Mark, tracks: readonly Track[]): void;
  cut(cut: PartSamples): void;
  /** A picture of the open segment was shed on its way here. */
  shed?(): void;
  /** The open segment has all its parts. */
  closed(): void;
  /** The open segment can never be completed. */
  abandoned(): void;
}

/** Follows the marks in an unbroken series of frames, and turns the frames into segments and parts. */
export class Segmenter {
  readonly #listener: SegmentListener;
  readonly #configs = new Map<Frame['kind'], Frame>();
  #cutter: PartCutter | undefined;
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
    if (isSegmentMark(frame)) this.#takeMark(decodeMark(frame));
    else if (isMedia(frame)) this.#takeMedia(kept(frame));
    else if (frame.kind === 'data') this.#takeShedMark(frame);
    else this.#takeHeader(frame);
  }

  /** No more frames will come. Cuts what is left of the open segment. */
  breakOff(): void {
    this.#cutter?.breakOff();
    this.#cutter = undefined;
  }

  #takeHeader(frame: Frame): void {
    if (frame.header !== 'config' || frame.track !== 0) return;
    this.#configs.set(frame.kind, kept(frame));
    if (frame.kind === 'audio') this.#cutter?.stopAudio();
  }

  /** Segment marks count the frames before them, so one that was shed must still be counted. */
  #takeShedMark(frame: Frame): void {
    const shed = shedPictureOf(frame);
    if (shed) this.#takeMedia({ ...kept(frame), keyframe: shed === 'keyframe' });
  }

  #takeMedia(frame: Frame): void {
    this.#bytes += frame.data.length;
    if (!this.#cutter) {
      this.#held.push(frame);
      while (this.#held.length > MAX_FRAMES_BACK || this.#bytes > MAX_SEGMENT_BYTES) {
        this.#bytes -= (this.#held.shift() as Frame).data.length;
      }
      return;
    }
    this.#release();
    if (frame.keyframe) this.#held.push(frame);
    else this.#addToSegment(frame);
    // A `SegmentMarker` never lets a segment grow this large, so its mark is missing. Abandon the segment.
    if (++this.#frames > 2 * MAX_SEGMENT_FRAMES || this.#bytes > 2 * MAX_SEGMENT_BYTES) this.#takeMark(undefined);
  }

  #takeMark(mark: Mark | undefined): void {
    const isUsable = mark !== undefined && mark.framesBack <= this.#held.length;
    const claimed = isUsable ? this.#held.splice(this.#held.length - mark.framesBack) : [];
    if (this.#cutter && isUsable) {
      this.#release();
      this.#cutter.finish(mark.previousEndMs);
      this.#listener.closed();
    } else if (this.#cutter) {
      this.#listener.abandoned();
    }
    this.#cutter = undefined;
    this.#held = [];
    this.#bytes = 0;
    this.#frames = 0;
    if (isUsable) this.#open(mark, claimed);
  }

  #open(mark: Mark, frames: readonly Frame[]): void {
    const video = this.#build('video', mark.videoProbe);
    const audio = this.#build('audio', mark.audioProbe);
    const tracks = [video, audio].filter((track) => track !== undefined);
    // Skip the segment if a track's header is missing here, because this node's bytes would differ from other nodes'.
    const promised = Math.sign(mark.videoProbe.length) + Math.sign(mark.audioProbe.length);
    if (tracks.length === 0 || tracks.length < promised) return;
    this.#listener.opened(mark, tracks);
    this.#cutter = new PartCutter(mark, video, audio, (cut) => this.#listener.cut(cut));
    for (const frame of frames) this.#addToSegment(frame);
  }

  #build(kind: 'video' | 'audio', probe: Buffer): Track | undefined {
    return probe.length > 0 ? buildTrack(restoreFrame(kind, 0, probe), this.#configs.get(kind)) : undefined;
  }

  #release(): void {
    const keyframe = this.#held.pop();
    if (keyframe) this.#addToSegment(keyframe);
  }

  #addToSegment(frame: Frame): void {
    if (frame.kind === 'data') this.#listener.shed?.();
    else this.#cutter?.add(frame);
  }
}
