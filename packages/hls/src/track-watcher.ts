import type { Frame } from '@headwater/media';
import { buildTrack, fitsTrack, isCarried, needsNewDecoder, type Track } from './track.ts';

/** A track as an init section describes it, and the headers that it was built from. */
export interface DeclaredTrack {
  readonly track: Track;
  readonly headers: readonly Frame[];
}

/** Marks and keyframes repeat headers that have changed, so a larger one gets an init section of its own. */
const MAX_REPEATED_HEADER_BYTES = 2048;

/** Follows the default video or audio track of a publish: its present format, and whether the init section fits that. */
export class TrackWatcher {
  /** Undefined while MP4 cannot carry it, and for video until the first keyframe. */
  track: Track | undefined = undefined;
  /** What `declare` last gave. */
  declared: DeclaredTrack | undefined = undefined;
  /** Whether the track has come, gone or changed so much since then that it needs a new init section. */
  isChanged = false;
  /** The time of the last frame, and its distance from the one before. */
  lastMs = 0;
  stepMs = 0;

  /** The config header and the colour header, if any. Replaced, never changed. */
  #headers: readonly Frame[] = [];
  #hasFrames = false;
  #isHeaderNew = false;

  /** Whether a header has come for a codec that MP4 carries, so that frames are expected. */
  get isAnnounced(): boolean {
    return this.#headers.some(({ header, codec }) => header === 'config' && isCarried(codec));
  }

  get hasNewerHeaders(): boolean {
    return this.declared !== undefined && this.declared.headers !== this.#headers;
  }

  /** Whether the frame last taken can be decoded under the init section. */
  get fits(): boolean {
    return this.declared !== undefined && !this.isChanged;
  }

  takeHeader(header: Frame): void {
    if (header.header !== 'config' && header.header !== 'color') return;
    const before = this.#headers.find((each) => each.header === header.header);
    if (before?.data.equals(header.data)) return;
    this.#headers = [...this.#headers.filter((each) => each !== before), header];
    this.#isHeaderNew = header.kind === 'video';
    // Sound is rebuilt at once, or a keyframe before its next packet would start a segment without it. Video in another
    // codec waits for its keyframe, so that sound before that does not start a segment without pictures.
    const probe = this.track?.codec === header.codec ? this.track.probe : undefined;
    if (probe || header.kind === 'audio') this.#rebuild(probe ?? header);
  }

  takeFrame(frame: Frame): void {
    this.stepMs = this.#hasFrames ? Math.max(frame.timestampMs - this.lastMs, 0) : 0;
    this.lastMs = frame.timestampMs;
    this.#hasFrames = true;
    const isKnown = this.track !== undefined && fitsTrack(frame, this.track);
    if (frame.kind === 'audio' ? !isKnown : frame.keyframe && (!isKnown || this.#isHeaderNew)) {
      this.#isHeaderNew = false;
      this.#rebuild(frame);
    } else if (!isKnown && this.track) {
      this.#rebuild(undefined);
    }
  }

  /** Takes video that has a header, but no keyframe yet, to be there, if the header gives its size. */
  assumeFromHeader(): void {
    if (!this.track) this.#rebuild(this.#headers.find(({ header }) => header === 'config'));
    if (this.track?.format.kind === 'video' && !this.track.format.width) this.#rebuild(undefined);
  }

  /** Call it when an init section is made from the present track. */
  declare(): Track | undefined {
    this.declared = this.track && { track: this.track, headers: this.#headers };
    this.isChanged = false;
    return this.track;
  }

  /** The same for an init section that another node has described: by a probe, and by any headers that are now outdated. */
  declareAs(probe: Frame | undefined, outdated: readonly Frame[]): Track | undefined {
    const headers = outdated.length > 0 ? outdated : this.#headers;
    const track = probe && trackOf(probe, headers);
    this.declared = track && { track, headers };
    this.track ??= probe && trackOf(probe, this.#headers);
    this.#compare();
    return track;
  }

  #rebuild(frame: Frame | undefined): void {
    this.track = frame && trackOf(frame, this.#headers);
    this.#compare();
  }

  #compare(): void {
    const { track, declared } = this;
    if (!track || !declared) {
      this.isChanged = track !== undefined || declared !== undefined;
      return;
    }
    const isLarge = ({ data }: Frame) => data.length > MAX_REPEATED_HEADER_BYTES;
    const isUnrepeatable = this.hasNewerHeaders && [...declared.headers, ...this.#headers].some(isLarge);
    this.isChanged =
      isUnrepeatable || !fitsTrack(track.probe, declared.track) || needsNewDecoder(declared.track, track);
  }
}

function trackOf(frame: Frame, headers: readonly Frame[]): Track | undefined {
  const ofType = (type: Frame['header']) => headers.find(({ header }) => header === type);
  return buildTrack(frame, ofType('config'), ofType('color'));
}
