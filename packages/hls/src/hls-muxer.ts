import type { Frame } from '@headwater/media';
import { type Counters, type Mark, shiftMsOf } from './mark.ts';
import { mediaPlaylist, multivariantPlaylist, type UriOf } from './playlists.ts';
import { ProblemDetector } from './problem-detector.ts';
import { type MediaFile, namePrefix, Segment } from './segment.ts';
import { SegmentWindow } from './segment-window.ts';
import { Segmenter } from './segmenter.ts';
import { findEarlyStart, findStart, type Start, shifted, type TimeShift } from './start.ts';
import type { Track } from './track.ts';
import { type Audience, MAIN, type Variant, variantsFor } from './variant.ts';

/** Consecutive frames of one publish, marks included, in the publish's own time. */
export interface HlsMuxerBatch {
  readonly publishId: string;
  readonly sequence: number;
  /** The headers in force before the first frame. They are read only for a new publish or after a gap. */
  readonly headers: readonly Frame[];
  readonly frames: readonly Frame[];
}

export interface HlsMuxerOptions {
  /** How much a playlist lists; at least three target durations. Segments stay available for 1.5 times as long. */
  readonly windowMs: number;
  /** Above this size the oldest segments are dropped early, but the newest two are always kept. */
  readonly maxBytes: number;
  /** Called after any change that may affect a playlist or a lookup, so that waiting requests can be checked again. */
  readonly changed?: () => void;
  /** The wall clock. Default `Date.now`. */
  readonly now?: () => number;
}

/**
 * `pending` is about to exist, so a request should wait. `gone` will never be here. `unknown` is not here, but may
 * exist on a node that is ahead or in another publish, so that answer must not be cached.
 */
export type Lookup = ({ readonly state: 'ready' } & MediaFile) | { readonly state: 'pending' | 'gone' | 'unknown' };

/** What one viewer's media playlist shows. */
export interface PlaylistView {
  /** Default: fragmented MP4 with sound. */
  readonly variant?: Variant;
  /** That of the viewer's start. */
  readonly shift?: TimeShift | undefined;
  /**
   * At the end of the stream, lists its last part again as a segment. video.js looks for the end only after it has
   * loaded a segment, and it has had them all since the publisher left. A browser plays what overlaps only once.
   */
  readonly repeatsEnd?: boolean;
  /** Chromium's own player finds its place by dates, to the second, and so plays a short segment again and again. */
  readonly omitsDates?: boolean;
  /** ffmpeg ignores discontinuities and later init sections, so it must be told of a change of sound in another way. */
  readonly isForFfmpeg?: boolean;
  /** The player has the older segments from an earlier playlist, and has asked with `_HLS_skip` not to hear of them. */
  readonly isDelta?: boolean;
}

/** Where another publish must start for the playlist to run on. */
export interface NextSegment extends Counters {
  /** Whole, and past all media time so far. */
  readonly seconds: number;
}

/** How long after its decode time a last picture may be shown. */
const REORDER_MS = 500;
/** How far past the last segment a request may wait. */
const MAX_SEGMENTS_AHEAD = 2;
const MEDIA_NAME = /^(\d{1,16})(?:\.\d{1,5}|\.v|\.f)?\.(?:m4s|ts)$/;

/** Makes a stream's HLS from its marked frames. Every node makes the same bytes under the same names. */
export class HlsMuxer {
  readonly #window: SegmentWindow;
  readonly #changed: (() => void) | undefined;
  readonly #now: () => number;
  #segmenter: Segmenter | undefined;
  #publishId: string | undefined;
  #prefix = '';
  /** The sequence number of the next frame. A resumed link may repeat earlier frames, which are skipped. */
  #sequence = 0;
  #open: Segment | undefined;
  /** Closes the segment that the last publish left open. */
  #closeLeftover: (() => void) | undefined;
  /**
   * Added to a publish's counters if they start below those already listed, since a playlist's numbers cannot go back.
   */
  #shift: Counters | undefined;
  #problemDetector: ProblemDetector | undefined;
  #state: 'live' | 'offline' | 'ended' = 'live';
  #hasChanged = false;

  constructor({ windowMs, maxBytes, changed, now = Date.now }: HlsMuxerOptions) {
    this.#window = new SegmentWindow(windowMs, maxBytes);
    this.#changed = changed;
    this.#now = now;
  }

  /** Whether there is a playlist: one whole segment is enough. */
  get isPlayable(): boolean {
    return this.#window.listed[0]?.isClosed === true;
  }

  /** Undefined until there has been a segment. It stays after `end`. */
  get next(): NextSegment | undefined {
    const last = this.#window.held.at(-1);
    if (!last) return undefined;
    const { mark } = last;
    // The frames of an unfinished part may yet be listed.
    const endMs = mark.startMs + shiftMsOf(mark) + last.durationMs + (last.isClosed ? 0 : mark.partMs);
    return {
      mediaSequence: last.mediaSequence + 1,
      discontinuitySequence: last.discontinuitySequence + 1,
      seconds: Math.ceil((endMs + REORDER_MS) / 1000),
    };
  }

  /** Why the frames that are arriving give no segments, in words for the viewer. */
  get problem(): string | undefined {
    return this.#problemDetector?.problem;
  }

  write(batch: HlsMuxerBatch): void {
    const problem = this.problem;
    const continues = batch.publishId === this.#publishId && batch.sequence <= this.#sequence;
    const segmenter = (continues && this.#segmenter) || this.#restart(batch);
    this.#hasChanged ||= this.#state !== 'live';
    this.#state = 'live';
    for (const frame of batch.frames.slice(this.#sequence - batch.sequence)) {
      this.#sequence++;
      segmenter.add(frame);
      if (this.#open) continue;
      this.#problemDetector ??= new ProblemDetector();
      this.#problemDetector.add(frame);
    }
    if (this.#hasChanged || this.problem !== problem) this.#notify();
  }

  /**
   * Call when the publisher has gone: the playlist stops hinting at a next part. The open segment stays open, since the
   * same publish may resume and complete it. It is closed by `end`, or by a new publish that continues its numbering.
   */
  goOffline(): void {
    if (this.#state !== 'live') return;
    this.#state = 'offline';
    this.#notify();
  }

  /** The stream is over. A later `write` starts a new playlist. */
  end(): void {
    if (this.#state === 'ended') return;
    if (this.#open) this.#closerOfOpen()();
    this.#closeLeftover = undefined;
    this.#window.startAnew();
    this.#segmenter = undefined;
    this.#state = 'ended';
    this.#notify();
  }

  /** Where a new viewer starts. Undefined if no listed segment begins with a keyframe. */
  get start(): Start | undefined {
    return findStart(this.#window.listed, this.#now());
  }

  /** For a player that starts at the head of a playlist of up to `leadMs`, and is the better for all of it. */
  earlyStart(leadMs: number): TimeShift | undefined {
    return findEarlyStart(this.#window.reachable, leadMs, this.#now());
  }

  /** What to offer a viewer, the best first. None if the container that it asks for cannot carry the stream. */
  variantsFor(audience: Audience): Variant[] {
    return variantsFor(this.#window.listed.at(-1)?.tracks ?? [], audience);
  }

  multivariantPlaylist(uriOf: (variant: Variant) => string, variants: readonly Variant[] = [MAIN]): string | undefined {
    return this.isPlayable ? multivariantPlaylist(this.#window.listed, variants, uriOf) : undefined;
  }

  mediaPlaylist(uriOf: UriOf = (name) => name, view: PlaylistView = {}): string | undefined {
    const { variant = MAIN, shift, repeatsEnd = false, omitsDates = false, isForFfmpeg = false } = view;
    const [first, ...rest] = shift ? this.#shownWith(shift) : withoutBareInit(this.#window.listed);
    if (!first?.isClosed) return undefined;
    const hint = this.#state === 'live' && rest.at(-1) === this.#open ? this.#open?.nextPartName : undefined;
    return mediaPlaylist(
      {
        segments: [first, ...rest],
        variant,
        hint,
        isShifted: shift !== undefined,
        isEnded: this.#state === 'ended',
        repeatsEnd,
        omitsDates,
        isForFfmpeg,
        isDelta: view.isDelta ?? false,
      },
      uriOf,
    );
  }

  /** Which segments a time shift shows just now. Until the next change, shifts with the same span have the same playlist. */
  spanOf(shift: TimeShift): string {
    const shown = this.#shownWith(shift);
    return `${shown[0]?.mediaSequence}+${shown.length}`;
  }

  /** Whether to answer a request for the media playlist with this `_HLS_msn` and `_HLS_part`, hold it or refuse it. */
  reloadState(mediaSequence = 0, part?: number): 'ready' | 'pending' | 'tooFar' {
    const last = this.#window.listed.at(-1);
    if (this.#state === 'ended') return 'ready';
    if (!last || !this.isPlayable) return 'pending';
    const newest = this.#window.held.at(-1) ?? last;
    if (mediaSequence > newest.mediaSequence + MAX_SEGMENTS_AHEAD) return 'tooFar';
    const segment = this.#window.listed.find((each) => each.mediaSequence === mediaSequence);
    if (!segment) return mediaSequence < last.mediaSequence ? 'ready' : 'pending';
    if (part === undefined) return segment.isClosed ? 'ready' : 'pending';
    // A part beyond the end of a segment stands for the first part of the next.
    if (segment.isClosed && part >= segment.parts.length) return this.reloadState(mediaSequence + 1, 0);
    return part < segment.parts.length ? 'ready' : 'pending';
  }

  /** An init section, a part or a segment, by the name that a playlist gave it. The chunks never change. */
  find(name: string): Lookup {
    for (const segment of this.#window.held.toReversed()) {
      const file = segment.find(name);
      if (file) return { state: 'ready', chunks: file.chunks, contentType: file.contentType };
    }
    return { state: this.#stateOfMissing(name) };
  }

  #shownWith(shift: TimeShift): Segment[] {
    return shifted(this.#window.reachable, shift, this.#state === 'ended' ? Number.POSITIVE_INFINITY : this.#now());
  }

  #stateOfMissing(name: string): 'pending' | 'gone' | 'unknown' {
    if (this.#state === 'ended') return 'gone';
    if (this.#publishId === undefined) return 'pending';
    if (!name.startsWith(this.#prefix)) {
      const isOfEarlierPublish = this.#window.held.some(({ prefix }) => name.startsWith(prefix));
      return isOfEarlierPublish ? 'gone' : 'unknown';
    }
    const newest = this.#window.held.at(-1);
    if (newest?.prefix !== this.#prefix) return 'pending';
    const match = MEDIA_NAME.exec(name.slice(this.#prefix.length));
    if (!match) return 'unknown';
    const segmentsAhead = Number(match[1]) - newest.mark.mediaSequence;
    if (segmentsAhead > MAX_SEGMENTS_AHEAD) return 'unknown';
    return segmentsAhead > 0 || (segmentsAhead === 0 && this.#open) ? 'pending' : 'gone';
  }

  #restart({ publishId, sequence, headers }: HlsMuxerBatch): Segmenter {
    if (publishId !== this.#publishId) {
      if (this.#open) this.#closeLeftover = this.#closerOfOpen();
      this.#shift = undefined;
    }
    // After a gap the open segment is abandoned, not closed short: other nodes list it in full, and playlists must
    // agree.
    this.#open = undefined;
    this.#publishId = publishId;
    this.#prefix = namePrefix(publishId);
    this.#sequence = sequence;
    this.#problemDetector = undefined;
    this.#hasChanged = true;
    this.#segmenter = new Segmenter(headers, {
      opened: (mark, tracks) => this.#begin(mark, tracks),
      cut: (cut) => {
        this.#open?.add(cut);
        this.#update();
      },
      lost: () => this.#open?.loseFramesAt(this.#sequence),
      closed: (next) => this.#close(next),
      abandoned: () => {
        this.#open = undefined;
        this.#update();
      },
    });
    return this.#segmenter;
  }

  #begin(mark: Mark, tracks: readonly Track[]): void {
    const last = this.#window.held.at(-1);
    const shortfall = (name: keyof Counters) => (last ? Math.max(last[name] + 1 - mark[name], 0) : 0);
    this.#shift ??= {
      mediaSequence: shortfall('mediaSequence'),
      discontinuitySequence: shortfall('discontinuitySequence'),
    };
    const mediaSequence = mark.mediaSequence + this.#shift.mediaSequence;
    const discontinuitySequence = mark.discontinuitySequence + this.#shift.discontinuitySequence;
    // Nodes may have received different amounts of a publish that died, so its last segment is listed only if the new
    // publish's numbering follows on from it.
    if (last && mediaSequence === last.mediaSequence + 1) this.#closeLeftover?.();
    this.#closeLeftover = undefined;
    // A publish that comes back after its end may replay segments that have been listed.
    if (last && mediaSequence <= last.mediaSequence) return;
    this.#open = new Segment(this.#prefix, mark, tracks, { mediaSequence, discontinuitySequence });
    this.#problemDetector = undefined;
    this.#window.add(this.#open);
    this.#update();
  }

  /** Returns a function that closes the open segment with the frames that it has now. */
  #closerOfOpen(): () => void {
    const [open, segmenter, sequence] = [this.#open, this.#segmenter, this.#sequence];
    return () => {
      this.#open = open;
      open?.endBefore(sequence);
      segmenter?.breakOff();
      this.#close(undefined);
    };
  }

  #close(next: Mark | undefined): void {
    if (this.#open?.parts.length) this.#open.close(next);
    this.#open = undefined;
    this.#update();
  }

  #update(): void {
    this.#window.update();
    this.#hasChanged = true;
  }

  #notify(): void {
    this.#hasChanged = false;
    this.#changed?.();
  }
}

/**
 * A new init section is listed only together with its first part. video.js appends it before every part, and so loses the
 * pictures up to the next keyframe, until it has loaded two parts from one playlist: here that part and the hinted one.
 */
function withoutBareInit(listed: readonly Segment[]): readonly Segment[] {
  const [before, last] = [listed.at(-2), listed.at(-1)];
  const isBare = last?.parts.length === 0 && last.initNameIn(MAIN) !== before?.initNameIn(MAIN);
  return isBare ? listed.slice(0, -1) : listed;
}
