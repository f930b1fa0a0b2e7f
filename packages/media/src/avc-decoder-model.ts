import { type AvcSequence, type AvcSlice, Fields, type MarkingOperation, Mmco } from './avc-slice.ts';

/** A frame that later pictures may be predicted from. */
export interface Reference {
  frameNum: number;
  /** Its picture order count; undefined for a frame that never arrived. */
  order: number | undefined;
  longIndex: number | undefined;
  /** Which of its fields are still references. */
  fields: number;
}

/** No decoder holds back more than 16 frames. */
const MAX_REORDER = 16;

/**
 * Follows the slice headers of an H.264 stream from a keyframe on, as a decoder does (ITU-T H.264, 8.2.1 and 8.2.5),
 * to know how its pictures are numbered and ordered and which of them are references.
 */
export class AvcDecoderModel {
  readonly sequence: AvcSequence;
  /** Oldest first. Those from before a keyframe that is no IDR picture are not known. */
  references: Reference[] = [];
  /** The highest picture order counts so far, in rising order. */
  orders: number[] = [];
  /** Whether the model began where no picture that is still to come can be shown earlier. */
  isClosed: boolean;
  /** The highest order count before the present highest. Only pictures between the two can still be missing. */
  formerPeak = Number.NEGATIVE_INFINITY;
  /** The order count of the last reference, against which the low bits in a slice header are read. */
  baseOrder: number;
  /** The last reference's `frame_num`, counted on through every wrap. */
  #frameCount: number;
  #firstField: AvcSlice | undefined = undefined;

  constructor(first: AvcSlice) {
    this.sequence = first.sequence;
    this.isClosed = first.isIdr;
    this.baseOrder = first.codedOrder;
    this.#frameCount = first.frameNum - 1;
  }

  /** The `frame_num` of the next frame, without its wrap. */
  get nextFrameCount(): number {
    return this.#frameCount + 1;
  }

  get awaitsSecondField(): boolean {
    return this.#firstField !== undefined;
  }

  /** Takes the first slice of each frame or field. */
  decode(slice: AvcSlice): void {
    const first = this.#firstField;
    const isSecondField = first?.frameNum === slice.frameNum && (first.fields ^ slice.fields) === Fields.both;
    this.#firstField = isSecondField || slice.fields === Fields.both ? undefined : slice;
    const isPaired = isSecondField && first.isReference;
    if (!isPaired) this.#fillGapBefore(slice.frameNum);
    const frameCount = isPaired ? this.#frameCount : this.nextFrameCount;
    const order = this.#orderOf(slice, frameCount);
    if (!isSecondField) this.#addOrder(order);
    if (!slice.isReference) return;
    this.#frameCount = frameCount;
    this.#mark(slice, order, isPaired);
  }

  /** How far back a short-term reference is from a frame with that `frame_num`. */
  distanceTo(reference: Reference, frameNum: number): number {
    return (frameNum - reference.frameNum) & (2 ** this.sequence.frameNumBits - 1);
  }

  /** The order count that types 1 and 2 give a frame's top field before any delta. */
  expectedOrder(frameCount: number, isReference: boolean): number {
    const { order } = this.sequence;
    if (order.type !== 1) return 2 * frameCount - (isReference ? 0 : 1);
    const { cycle } = order;
    const steps = cycle.length === 0 ? 0 : Math.max(frameCount - (isReference ? 0 : 1), 0);
    const sumOf = (count: number) => cycle.slice(0, count).reduce((sum, offset) => sum + offset, 0);
    const expected = steps && Math.floor(steps / cycle.length) * sumOf(cycle.length) + sumOf(steps % cycle.length);
    return expected + (isReference ? 0 : order.nonReferenceOffset);
  }

  #orderOf(slice: AvcSlice, frameCount: number): number {
    const { order } = this.sequence;
    if (order.type === 0) {
      const half = 2 ** (order.lsbBits - 1);
      const own = this.baseOrder + half - ((this.baseOrder + half - slice.codedOrder) & (2 * half - 1));
      if (slice.isReference) this.baseOrder = own;
      return own + Math.min(slice.bottomDelta, 0);
    }
    const top = this.expectedOrder(frameCount, slice.isReference) + slice.codedOrder;
    const bottom = top + (order.type === 1 ? order.bottomOffset : 0) + slice.bottomDelta;
    return slice.fields === Fields.both ? Math.min(top, bottom) : slice.fields === Fields.top ? top : bottom;
  }

  #addOrder(order: number): void {
    const peak = this.orders.at(-1) ?? Number.NEGATIVE_INFINITY;
    if (order > peak) this.formerPeak = peak;
    this.orders = [...this.orders, order].sort((a, b) => a - b).slice(-MAX_REORDER - 1);
  }

  /** References that were dropped on the way still take their places in a decoder. */
  #fillGapBefore(frameNum: number): void {
    const missing = (frameNum - this.nextFrameCount) & (2 ** this.sequence.frameNumBits - 1);
    for (let back = Math.min(missing, MAX_REORDER); back > 0; back--) {
      this.#makeRoom();
      this.references.push({ frameNum: frameNum - back, order: undefined, longIndex: undefined, fields: Fields.both });
    }
    this.#frameCount += missing;
  }

  #mark(slice: AvcSlice, order: number, isPaired: boolean): void {
    const { frameNum, fields, marking } = slice;
    const pair = isPaired ? this.references.pop() : undefined;
    const current = pair ?? { frameNum, order, longIndex: undefined, fields };
    current.fields |= fields;
    for (const operation of marking ?? []) this.#apply(operation, slice, current);
    // A correct stream has made room by its operations, if it has any.
    this.#makeRoom();
    this.references.push(current);
  }

  #makeRoom(): void {
    if (this.references.length < Math.max(this.sequence.maxReferences, 1)) return;
    const oldest = this.references.findIndex((reference) => reference.longIndex === undefined);
    this.references.splice(Math.max(oldest, 0), 1);
  }

  #apply({ kind, picture, longIndex }: MarkingOperation, slice: AvcSlice, current: Reference): void {
    // A field counts in fields, and gives the odd numbers to those of its own parity.
    const isField = slice.fields !== Fields.both;
    const isLong = kind === Mmco.dropLong;
    const isOwnParity = picture % 2 === 1;
    const number = (isLong ? picture : picture + 1) >> (isField ? 1 : 0);
    const target = [...this.references, current].find((reference) =>
      isLong
        ? reference.longIndex === number
        : reference.longIndex === undefined && this.distanceTo(reference, slice.frameNum) === number,
    );
    if (kind === Mmco.dropShort || kind === Mmco.dropLong) {
      if (target) target.fields &= isField ? (isOwnParity ? ~slice.fields : slice.fields) : 0;
    } else if (kind === Mmco.makeLong || kind === Mmco.keepLong) {
      const kept = kind === Mmco.keepLong ? current : target;
      if (kept) this.#drop((reference) => reference !== kept && reference.longIndex === longIndex);
      if (kept) kept.longIndex = longIndex;
    } else if (kind === Mmco.limitLong) {
      this.#drop((reference) => (reference.longIndex ?? -1) >= longIndex);
    } else if (kind === Mmco.dropAll) {
      this.#restartAt(current, slice);
    }
    this.#drop((reference) => reference.fields === 0);
  }

  #drop(isDropped: (reference: Reference) => boolean): void {
    this.references = this.references.filter((reference) => !isDropped(reference));
  }

  /** Numbers and order counts start again from this picture, as after an IDR picture. */
  #restartAt(current: Reference, slice: AvcSlice): void {
    current.frameNum = 0;
    current.order = 0;
    this.references = [];
    this.orders = [0];
    this.isClosed = true;
    this.formerPeak = Number.NEGATIVE_INFINITY;
    this.baseOrder = Math.max(-slice.bottomDelta, 0);
    this.#frameCount = 0;
    if (this.#firstField) this.#firstField = { ...slice, frameNum: 0 };
  }
}
