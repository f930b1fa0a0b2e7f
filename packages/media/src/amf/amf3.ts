import { ProtocolError } from '../errors.ts';
import { GrowingBuffer } from '../growing-buffer.ts';
import { AmfInput, DEFAULT_AMF_DEPTH, ReferenceTable } from './input.ts';
import { type AmfObject, type AmfValue, emptyObject, isEcmaArray, setProperty } from './value.ts';

const Marker = {
  undefined: 0,
  null: 1,
  false: 2,
  true: 3,
  integer: 4,
  double: 5,
  string: 6,
  xmlDocument: 7,
  date: 8,
  array: 9,
  object: 10,
  xml: 11,
  byteArray: 12,
  intVector: 13,
  uintVector: 14,
  doubleVector: 15,
  objectVector: 16,
  dictionary: 17,
} as const;

/** The header of an inline value of length 0: the empty string, which also ends a list of pairs. */
const INLINE_EMPTY = 1;
const INLINE_DYNAMIC_TRAITS = 0b1011;

/** Each externalizable class has its own encoding. These are known to write exactly one AMF value. */
const WRAPPER_CLASS = /^flex\.messaging\.io\.(ArrayCollection|ArrayList|ObjectProxy)$/;

interface Traits {
  readonly externalizable: boolean;
  readonly dynamic: boolean;
  readonly members: readonly string[];
}

/** Decodes every value in `bytes`. Throws `ProtocolError` or `LimitError`. */
export function decodeAmf3(bytes: Uint8Array, maxDepth = DEFAULT_AMF_DEPTH): AmfValue[] {
  const input = new AmfInput(bytes, maxDepth);
  const decoder = new Amf3Decoder(input);
  const values: AmfValue[] = [];
  while (input.remaining > 0) values.push(decoder.value());
  return values;
}

/** Writes no references. A property with an empty name, which AMF3 cannot carry, is left out. */
export function encodeAmf3(...values: AmfValue[]): Buffer {
  const output = new GrowingBuffer();
  for (const value of values) writeValue(output, value);
  return output.contents();
}

export class Amf3Decoder {
  readonly #input: AmfInput;
  readonly #strings: ReferenceTable<string>;
  readonly #objects: ReferenceTable<AmfValue>;
  readonly #traits: ReferenceTable<Traits>;

  constructor(input: AmfInput) {
    this.#input = input;
    this.#strings = new ReferenceTable(input);
    this.#objects = new ReferenceTable(input);
    this.#traits = new ReferenceTable(input);
  }

  value(): AmfValue {
    const marker = this.#input.u8();
    switch (marker) {
      case Marker.undefined:
        return undefined;
      case Marker.null:
        return null;
      case Marker.false:
      case Marker.true:
        return marker === Marker.true;
      case Marker.integer:
        return (this.#u29() << 3) >> 3;
      case Marker.double:
        return this.#input.double();
      case Marker.string:
        return this.#string();
    }
    if (marker > Marker.dictionary) throw new ProtocolError(`unknown AMF3 marker ${marker}`);
    const header = this.#u29();
    if ((header & 1) === 0) return this.#objects.resolve(header >> 1);
    return this.#objects.define(() => this.#inline(marker, header >> 1));
  }

  #inline(marker: number, size: number): AmfValue {
    const input = this.#input;
    switch (marker) {
      case Marker.xml:
      case Marker.xmlDocument:
        return input.text(size);
      case Marker.date:
        return new Date(input.double());
      case Marker.byteArray:
        return input.copy(size);
      case Marker.array:
        return input.nested(() => this.#array(size));
      case Marker.object:
        return input.nested(() => this.#object(size));
      case Marker.dictionary:
        return input.nested(() => this.#dictionary(size));
      default:
        return input.nested(() => this.#vector(marker, size));
    }
  }

  #u29(): number {
    let value = 0;
    for (let index = 0; index < 3; index++) {
      const byte = this.#input.u8();
      value = (value << 7) | (byte & 0x7f);
      if (byte < 0x80) return value;
    }
    return (value << 8) | this.#input.u8();
  }

  #string(): string {
    const header = this.#u29();
    if (header === INLINE_EMPTY) return '';
    if ((header & 1) === 0) return this.#strings.resolve(header >> 1);
    return this.#strings.define(() => this.#input.text(header >> 1));
  }

  #pairs(object: AmfObject): AmfObject {
    for (let key = this.#string(); key !== ''; key = this.#string()) setProperty(object, key, this.value());
    return object;
  }

  #array(count: number): AmfValue {
    const named = this.#pairs(emptyObject());
    const dense = times(count, () => this.value());
    return Object.keys(named).length === 0 ? dense : Object.assign(named, dense);
  }

  #object(flags: number): AmfValue {
    const traits = flags & 1 ? this.#traits.define(() => this.#readTraits(flags)) : this.#traits.resolve(flags >> 1);
    if (traits.externalizable) return this.value();
    const object = emptyObject();
    for (const member of traits.members) setProperty(object, member, this.value());
    return traits.dynamic ? this.#pairs(object) : object;
  }

  #readTraits(flags: number): Traits {
    const className = this.#string();
    const externalizable = (flags & 2) !== 0;
    if (externalizable && !WRAPPER_CLASS.test(className)) {
      throw new ProtocolError(`AMF3 class ${JSON.stringify(className.slice(0, 80))} has an encoding of its own`);
    }
    const members = times(externalizable ? 0 : flags >> 3, () => this.#string());
    return { externalizable, dynamic: (flags & 4) !== 0, members };
  }

  #vector(marker: number, count: number): AmfValue[] {
    const input = this.#input;
    input.skip(1); // Whether the length is fixed.
    if (marker === Marker.intVector) return times(count, () => input.u32() | 0);
    if (marker === Marker.uintVector) return times(count, () => input.u32());
    if (marker === Marker.doubleVector) return times(count, () => input.double());
    this.#string(); // The class of the elements.
    return times(count, () => this.value());
  }

  /** Entries whose key is an object cannot become properties, and are left out. */
  #dictionary(count: number): AmfObject {
    this.#input.skip(1); // Whether the keys are weak.
    const object = emptyObject();
    for (let index = 0; index < count; index++) {
      const key = this.value();
      const value = this.value();
      if (typeof key !== 'object') setProperty(object, String(key), value);
    }
    return object;
  }
}

/** Grows as it reads, so that a false count cannot make it allocate much. */
function times<T>(count: number, read: () => T): T[] {
  const values: T[] = [];
  while (values.length < count) values.push(read());
  return values;
}

function writeValue(output: GrowingBuffer, value: AmfValue): void {
  if (value === undefined) output.uint(Marker.undefined);
  else if (value === null) output.uint(Marker.null);
  else if (typeof value === 'boolean') output.uint(value ? Marker.true : Marker.false);
  else if (typeof value === 'number') writeNumber(output, value);
  else if (typeof value === 'string') writeString(output.uint(Marker.string), value);
  else if (value instanceof Date) output.uint(Marker.date).uint(INLINE_EMPTY).double(value.getTime());
  else if (value instanceof Uint8Array) writeLength(output.uint(Marker.byteArray), value.length).append(value);
  else if (Array.isArray(value)) writeArray(output, value);
  else if (isEcmaArray(value)) writePairs(output.uint(Marker.array).uint(INLINE_EMPTY), value);
  else writePairs(output.uint(Marker.object).uint(INLINE_DYNAMIC_TRAITS).uint(INLINE_EMPTY), value);
}

function writeNumber(output: GrowingBuffer, value: number): void {
  const fitsIn29Bits = Object.is((value << 3) >> 3, value);
  if (fitsIn29Bits) writeU29(output.uint(Marker.integer), value & 0x1fffffff);
  else output.uint(Marker.double).double(value);
}

function writeU29(output: GrowingBuffer, value: number): GrowingBuffer {
  if (value >= 1 << 21) {
    for (const shift of [22, 15, 8]) output.uint(((value >> shift) & 0x7f) | 0x80);
    return output.uint(value & 0xff);
  }
  if (value >= 1 << 14) output.uint((value >> 14) | 0x80);
  if (value >= 1 << 7) output.uint(((value >> 7) & 0x7f) | 0x80);
  return output.uint(value & 0x7f);
}

function writeLength(output: GrowingBuffer, length: number): GrowingBuffer {
  if (length >= 1 << 28) throw new RangeError(`a length of ${length} is more than AMF3 can carry`);
  return writeU29(output, (length << 1) | 1);
}

function writeString(output: GrowingBuffer, value: string): GrowingBuffer {
  return writeLength(output, Buffer.byteLength(value)).text(value);
}

function writeArray(output: GrowingBuffer, elements: AmfValue[]): void {
  writeLength(output.uint(Marker.array), elements.length).uint(INLINE_EMPTY);
  for (const element of elements) writeValue(output, element);
}

function writePairs(output: GrowingBuffer, object: AmfObject): void {
  for (const [key, value] of Object.entries(object)) {
    if (key !== '') writeValue(writeString(output, key), value);
  }
  output.uint(INLINE_EMPTY);
}
