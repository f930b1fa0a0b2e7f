import {
  type AmfObject,
  type AmfValue,
  decodeAmf0,
  ecmaArray,
  encodeAmf0,
  type Frame,
  type FrameKind,
  isAmfObject,
  LimitError,
  ProtocolError,
} from '@headwater/media';

/** Decoding costs far more than relaying, so larger data messages are dropped unread. */
const MAX_BYTES = 256 * 1024;
const MAX_VALUES = 1024;
/** A message that is decoded only to be dropped takes as long as relaying far more than this. */
const WASTE_BYTES = 256;
const MAX_CREDIT_BYTES = 200 * WASTE_BYTES;
/** FFmpeg fails on a longer message name or metadata key. */
const MAX_NAME_BYTES = 63;
const MAX_KEY_BYTES = 127;
/** Notices for Flash, which other players show as a phantom track. */
const NOTICES = new Set(['|RtmpSampleAccess', 'onStatus', 'onPlayStatus']);
/** These describe the file that an encoder is reading; they would make a player expect an end. */
const FILE_KEYS = new Set(['duration', 'filesize', 'keyframes']);

/** Cleans the data messages of one sender. While it sends little but unusable ones, all are dropped unread. */
export class DataCleaner {
  readonly #amfDepth: number;
  #creditBytes = MAX_CREDIT_BYTES;

  constructor(amfDepth: number) {
    this.#amfDepth = amfDepth;
  }

  /** Takes every message, and returns audio and video as they are. */
  clean(kind: FrameKind, body: Buffer): Buffer | undefined {
    this.#creditBytes = Math.min(this.#creditBytes + body.length, MAX_CREDIT_BYTES);
    if (kind !== 'data') return body;
    if (this.#creditBytes < WASTE_BYTES) return undefined;
    const cleaned = cleanDataMessage(body, this.#amfDepth);
    if (!cleaned) this.#creditBytes -= WASTE_BYTES;
    return cleaned;
  }
}

/** A publisher's data message in the form that every player accepts, or undefined if it is not for players. */
export function cleanDataMessage(body: Buffer, amfDepth: number): Buffer | undefined {
  const values = body.length <= MAX_BYTES ? decode(body, amfDepth) : [];
  if (values.length > MAX_VALUES) return undefined;
  if (values[0] === '@setDataFrame' || values[0] === 'setDataFrame') values.shift();
  const [name, ...args] = values;
  // Names that start with "@" are addressed to a server. Links rely on none getting through.
  if (typeof name !== 'string' || name.startsWith('@') || NOTICES.has(name)) return undefined;
  if (Buffer.byteLength(name) > MAX_NAME_BYTES) return undefined;
  if (name !== 'onMetaData') return encode([name, ...args]);

  const metadata = args.find(isAmfObject);
  if (!metadata) return undefined;
  const entries = playableEntries(metadata).filter(([key]) => !FILE_KEYS.has(key));
  return encode([name, ecmaArray(Object.fromEntries(entries))]);
}

/** The values of an `onMetaData` frame. Undefined for any other frame. */
export function metadataOf(frame: Frame): AmfObject | undefined {
  return frame.header === 'metadata' ? valuesOf(frame).find(isAmfObject) : undefined;
}

/** The name and the arguments of a data frame. Empty for any other frame. */
export function valuesOf(frame: Frame): AmfValue[] {
  return frame.kind === 'data' ? decode(frame.data, Number.POSITIVE_INFINITY) : [];
}

function decode(body: Buffer, amfDepth: number): AmfValue[] {
  try {
    return decodeAmf0(body, amfDepth);
  } catch (error) {
    if (error instanceof LimitError) throw error;
    // One odd message never ends a publish.
    return [];
  }
}

/** Values can outgrow the message that they came in: references are written out, and broken UTF-8 is replaced. */
function encode(values: readonly AmfValue[]): Buffer | undefined {
  try {
    const body = encodeAmf0(...values);
    return body.length <= MAX_BYTES ? body : undefined;
  } catch (error) {
    if (error instanceof ProtocolError) return undefined;
    throw error;
  }
}

function playableEntries(object: AmfObject): [string, AmfValue][] {
  return Object.entries(object).flatMap(([key, value]): [string, AmfValue][] => {
    if (key === '' || Buffer.byteLength(key) > MAX_KEY_BYTES) return [];
    if (isAmfObject(value)) return [[key, Object.fromEntries(playableEntries(value))]];
    return isPlain(value) || (Array.isArray(value) && value.every(isPlain)) ? [[key, value]] : [];
  });
}

function isPlain(value: AmfValue): boolean {
  return typeof value === 'number' || typeof value === 'boolean' || typeof value === 'string';
}
