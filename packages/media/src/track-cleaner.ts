import { ADTS_FRAME_SAMPLES, hasAdtsSync, parseAdts } from './aac.ts';
import { continuesPicture, PrefixUnits } from './access-unit.ts';
import { uint8At } from './bytes.ts';
import { createFrame } from './create-frame.ts';
import type { Codec, Frame, HeaderType } from './frame.ts';
import { NalRepairer } from './nal-repairer.ts';
import type { TagReader } from './parse-frame.ts';
import { FrameType, type MediaKind } from './tag-format.ts';
import { type Timeline, TrackClock } from './timeline.ts';

/** Headers are kept for as long as the publish lasts, and real ones are a few kilobytes at most. */
const MAX_HEADER_BYTES = 128 * 1024;
const MAX_ADTS_FRAMES = 64;

/** Cleans the frames of one track. */
export class TrackCleaner {
  readonly #kind: MediaKind;
  readonly #track: number;
  readonly #timeline: Timeline;
  readonly #clock: TrackClock;
  /** The payloads last sent out. */
  readonly #headers = new Map<HeaderType, Buffer>();
  #codec: Codec = 'other';
  #repairer: NalRepairer | undefined = undefined;
  #prefixes: PrefixUnits | undefined = undefined;
  /** Whether the units that are held have a recovery point that the encoder flagged as a keyframe. */
  #holdsKeyframeFlag = false;
  /** The encoder's timestamp of the last picture, and whether that was a keyframe. */
  #pictureWireMs = -1;
  #wasKeyframe = false;
  #hasEncoderConfig = false;

  constructor(kind: MediaKind, track: number, timeline: Timeline) {
    this.#kind = kind;
    this.#track = track;
    this.#timeline = timeline;
    this.#clock = new TrackClock(kind);
  }

  /** Appends the cleaned frames of `data` to `out`. `tag` must have just read `data`. */
  clean(tag: TagReader, wireMs: number, data: Buffer, out: Frame[]): void {
    // Only a frame or a sequence header changes the codec, so that a stray colour or channel header cannot discard the
    // parameter sets.
    if (tag.codec !== this.#codec && (tag.header === undefined || tag.header === 'config')) this.#switchTo(tag.codec);
    if (tag.header !== undefined) this.#cleanHeader(tag, tag.header, data, out);
    else if (this.#repairer && this.#prefixes)
      this.#cleanPicture(this.#repairer, this.#prefixes, tag, wireMs, data, out);
    else if (this.#prefixes) this.#cleanAv1(this.#prefixes, tag, wireMs, data, out);
    else if (tag.codec === 'aac' && hasAdtsSync(data, tag.payloadOffset)) this.#cleanAdts(tag, wireMs, data, out);
    else out.push(tag.toFrame(this.#kind, this.#timeline.place(this.#clock, wireMs), data));
  }

  #switchTo(codec: Codec): void {
    if (this.#codec !== 'other') this.#headers.clear();
    this.#codec = codec;
    this.#hasEncoderConfig = false;
    this.#repairer = codec === 'h264' || codec === 'hevc' ? new NalRepairer(codec) : undefined;
    this.#prefixes = codec === 'h264' || codec === 'hevc' || codec === 'av1' ? new PrefixUnits(codec) : undefined;
    this.#holdsKeyframeFlag = false;
  }

  #cleanHeader(tag: TagReader, header: HeaderType, data: Buffer, out: Frame[]): void {
    if (data.length > MAX_HEADER_BYTES) return;
    if (header === 'config') this.#hasEncoderConfig = true;
    const sent = data.subarray(tag.payloadOffset);
    const payload = header === 'config' && this.#repairer ? this.#repairer.repairConfig(sent) : sent;
    if (!payload || !this.#isNewHeader(header, payload)) return;
    if (header === 'config') this.#prefixes?.dropParameterSets();
    let repaired = payload === sent ? data : Buffer.concat([data.subarray(0, tag.payloadOffset), payload]);
    if (this.#kind === 'video' && header === 'config') repaired = withFrameType(repaired, FrameType.key);
    out.push(tag.toFrame(this.#kind, this.#timeline.placeHeader(this.#clock), repaired));
  }

  #cleanPicture(
    repairer: NalRepairer,
    prefixes: PrefixUnits,
    tag: TagReader,
    wireMs: number,
    data: Buffer,
    out: Frame[],
  ): void {
    let repaired = data;
    if (!repairer.inspect(data, tag.payloadOffset)) {
      const payload = repairer.repair(data.subarray(tag.payloadOffset));
      if (!payload) return;
      repaired = Buffer.concat([data.subarray(0, tag.payloadOffset), payload]);
    }
    if (!repairer.hasSlice) {
      if (prefixes.take(repaired, tag.payloadOffset)) {
        this.#holdsKeyframeFlag ||= tag.keyframe && repairer.hasEntryPoint;
        return;
      }
    } else if (!prefixes.isEmpty) {
      repaired = prefixes.joinTo(repaired, tag.payloadOffset);
      repairer.inspect(repaired, tag.payloadOffset);
    }
    // A viewer who started at a later slice or at a keyframe's second field would get part of a picture.
    const isSameTime = wireMs === this.#pictureWireMs;
    const isLaterSlice = isSameTime && continuesPicture(tag.toFrame('video', wireMs, repaired));
    const isSecondField = isSameTime && this.#wasKeyframe && !repairer.hasRandomAccess;
    const keyframe = !isLaterSlice && !isSecondField && repairer.isKeyframe(tag.keyframe || this.#holdsKeyframeFlag);
    if (!isLaterSlice) this.#wasKeyframe = keyframe;
    this.#pictureWireMs = wireMs;
    this.#holdsKeyframeFlag = false;
    if (keyframe !== tag.keyframe) {
      repaired = withFrameType(repaired, keyframe ? FrameType.key : FrameType.inter);
      tag.keyframe = keyframe;
    }
    const timestampMs = this.#timeline.place(this.#clock, wireMs);
    const config = repairer.takeConfig(keyframe);
    if (config) this.#announce(config, timestampMs, out);
    out.push(tag.toFrame('video', timestampMs, repaired));
  }

  #cleanAv1(prefixes: PrefixUnits, tag: TagReader, wireMs: number, data: Buffer, out: Frame[]): void {
    if (prefixes.take(data, tag.payloadOffset)) return;
    const joined = prefixes.isEmpty ? data : prefixes.joinTo(data, tag.payloadOffset);
    out.push(tag.toFrame('video', this.#timeline.place(this.#clock, wireMs), joined));
  }

  /** Cameras that wrap a transport-stream encoder leave the ADTS headers on, and may send several frames at once. */
  #cleanAdts(tag: TagReader, wireMs: number, data: Buffer, out: Frame[]): void {
    const prefix = data.subarray(0, tag.payloadOffset);
    let at = tag.payloadOffset;
    for (let count = 0; count < MAX_ADTS_FRAMES; count++) {
      const adts = parseAdts(data, at);
      if (!adts) return;
      const elapsedMs = Math.round((count * ADTS_FRAME_SAMPLES * 1000) / adts.sampleRate);
      const timestampMs = this.#timeline.place(this.#clock, wireMs + elapsedMs);
      // The encoder's own config may say more than ADTS can, such as that the stream is HE-AAC.
      if (!this.#hasEncoderConfig) this.#announce(adts.config, timestampMs, out);
      out.push(tag.toFrame('audio', timestampMs, Buffer.concat([prefix, adts.payload])));
      at += adts.sizeBytes;
    }
  }

  #announce(payload: Buffer, timestampMs: number, out: Frame[]): void {
    if (!this.#isNewHeader('config', payload)) return;
    const track = this.#track;
    out.push(createFrame({ kind: this.#kind, codec: this.#codec, track, timestampMs, header: 'config', payload }));
  }

  #isNewHeader(header: HeaderType, payload: Buffer): boolean {
    if (this.#headers.get(header)?.equals(payload)) return false;
    this.#headers.set(header, Buffer.from(payload));
    return true;
  }
}

/** Copies when it has to change anything, since the bytes belong to the caller. */
function withFrameType(data: Buffer, frameType: number): Buffer {
  const first = (uint8At(data, 0) & 0x8f) | (frameType << 4);
  if (first === data[0]) return data;
  const copy = Buffer.from(data);
  copy[0] = first;
  return copy;
}
