import { readAvcConfig } from './avc.ts';
import { uint16At } from './bytes.ts';
import type { Frame, FrameKind } from './frame.ts';
import { readHevcConfig } from './hevc.ts';
import { TagReader } from './parse-frame.ts';
import { legacyToHevc, splitTag } from './split-tag.ts';
import type { MediaKind } from './tag-format.ts';
import { Timeline } from './timeline.ts';
import { TrackCleaner } from './track-cleaner.ts';

const MAX_TRACKS_PER_KIND = 16;
/** The header of an HEVC video parameter set. Its type is unassigned in H.264. */
const HEVC_VPS_HEADER = 0x4001;

const tag = new TagReader();

/**
 * Corrects encoder quirks. Each resulting frame holds one track, in the tag format that the most players read, with
 * correct keyframe flags, 4-byte NAL lengths, no repeated headers and continuous timestamps. Use one for each publish.
 */
export class FrameCleaner {
  readonly #timeline = new Timeline();
  /** By track id. */
  readonly #audioTracks: TrackCleaner[] = [];
  readonly #videoTracks: TrackCleaner[] = [];
  /** What the tags with H.264's legacy codec id really hold, once that is known. */
  #legacyCodec: 'h264' | 'hevc' | undefined = undefined;

  /**
   * Appends the frames that one message holds to `out`; what cannot be repaired is dropped. `body` is never changed,
   * and a well-formed one becomes the frame's data, so the caller must not reuse it.
   */
  clean(kind: FrameKind, wireTimestampMs: number, body: Buffer, out: Frame[]): void {
    const isReadable = tag.read(kind, body);
    if (kind === 'data') {
      if (isReadable) out.push(tag.toFrame(kind, this.#timeline.nowMs, body));
    } else if (!isReadable || hasPlainerForm(tag)) {
      for (const data of splitTag(kind, body)) {
        if (tag.read(kind, data)) this.#pass(kind, wireTimestampMs, data, out);
      }
    } else if (tag.codec === 'h264' && tag.form === 'legacy' && this.#isDisguisedHevc(body)) {
      const data = legacyToHevc(body);
      if (tag.read(kind, data)) this.#pass(kind, wireTimestampMs, data, out);
    } else {
      this.#pass(kind, wireTimestampMs, body, out);
    }
  }

  #pass(kind: MediaKind, wireMs: number, data: Buffer, out: Frame[]): void {
    const tracks = kind === 'video' ? this.#videoTracks : this.#audioTracks;
    const id = tag.track;
    let track = tracks[id];
    if (!track) {
      if (Object.keys(tracks).length >= MAX_TRACKS_PER_KIND) return;
      track = new TrackCleaner(kind, id, this.#timeline);
      tracks[id] = track;
    }
    track.clean(tag, wireMs, data, out);
  }

  #isDisguisedHevc(body: Buffer): boolean {
    const { header, payloadOffset } = tag;
    if (header === 'config') {
      const record = body.subarray(payloadOffset);
      if (readAvcConfig(record)) this.#legacyCodec = 'h264';
      else if (readHevcConfig(record)) this.#legacyCodec = 'hevc';
    }
    // The first NAL unit starts four bytes in, whether it follows a length or a start code.
    if (this.#legacyCodec === undefined && uint16At(body, payloadOffset + 4) === HEVC_VPS_HEADER) {
      this.#legacyCodec = 'hevc';
    }
    return this.#legacyCodec === 'hevc';
  }
}

/** Whether `writeTag` would put this tag in a form that more players read. */
function hasPlainerForm({ form, track, codec, header }: TagReader): boolean {
  if (form === 'oneTrack') return track === 0;
  return form === 'enhanced' && (codec === 'h264' || codec === 'aac') && (header === undefined || header === 'config');
}
