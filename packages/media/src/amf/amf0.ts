import { ProtocolError } from '../errors.ts';
import { GrowingBuffer } from '../growing-buffer.ts';
import { Amf3Decoder, encodeAmf3 } from './amf3.ts';
import { AmfInput, DEFAULT_AMF_DEPTH, ReferenceTable } from './input.ts';
import { type AmfObject, type AmfValue, emptyObject, isEcmaArray, setProperty } from './value.ts';

const Marker = {
  number: 0,
  boolean: 1,
  string: 2,
  object: 3,
  null: 5,
  undefined: 6,
  reference: 7,
  ecmaArray: 8,
  objectEnd: 9,
  strictArray: 10,
  date: 11,
  longString: 12,
  unsupported: 13,
  xml: 15,
  typedObject: 16,
  amf3: 17,
} as const;

const MAX_SHORT_STRING_BYTES = 0xffff;

/** Decodes every value in `bytes`. Throws `ProtocolError` or `LimitError`. */
export function decodeAmf0(bytes: Uint8Array, maxDepth = DEFAULT_AMF_DEPTH): AmfValue[] {
  const input = new AmfInput(bytes, maxDepth);
  const decoder = new Amf0Decoder(input);
  const values: AmfValue[] = [];
  while (input.remaining > 0) values.push(decoder.value());
  return values;
}

/** AMF0 has no byte array, so one is written as an embedded AMF3 value. */
export function encodeAmf0(...values: AmfValue[]): Buffer {
  return encodeAmf0List(values);
}

/** Takes an array, because spreading a list whose length a peer chose into arguments could overflow the stack. */
export function encodeAmf0List(values: readonly AmfValue[]): Buffer {
  const output = new GrowingBuffer();
  for (const value of values) writeValue(output, value);
  return output.contents();
}

class Amf0Decoder {
  readonly #input: AmfInput;
  readonly #objects: ReferenceTable<AmfValue>;
  #amf3: Amf3Decoder | undefined;

  constructor(input: AmfInput) {
    this.#input = input;
    this.#objects = new ReferenceTable(input);
  }

  value(): AmfValue {
    const input = this.#input;
    const marker = input.u8();
    switch (marker) {
      case Marker.number:
        return input.double();
      case Marker.boolean:
        return input.u8() !== 0;
      case Marker.string:
        return input.text(input.u16());
      case Marker.longString:
      case Marker.xml:
        return input.text(input.u32());
      case Marker.null:
        return null;
      case Marker.undefined:
      case Marker.unsupported:
        return undefined;
      case Marker.date: {
        const date = new Date(input.double());
        input.skip(2); // The time zone, which is reserved.
        return date;
      }
      case Marker.reference:
        return this.#objects.resolve(input.u16());
      case Marker.object:
        return this.#container(() => this.#properties());
      case Marker.ecmaArray:
        input.skip(4); // The count is ignored, since encoders send 0 or too high a value.
        return this.#container(() => this.#properties());
      case Marker.typedObject:
        input.skip(input.u16());
        return this.#container(() => this.#properties());
      case Marker.strictArray:
        return this.#container(() => this.#elements());
      case Marker.amf3:
        this.#amf3 ??= new Amf3Decoder(input);
        return this.#amf3.value();
      default:
        throw new ProtocolError(`unknown AMF0 marker ${marker}`);
    }
  }

  #container(read: () => AmfValue): AmfValue {
    return this.#objects.define(() => this.#input.nested(read));
  }

  /** The end of the message also ends an object: some encoders omit the end marker, or part of it. */
  #properties(): AmfObject {
    const input = this.#input;
    const object = emptyObject();
    while (input.remaining >= 3) {
      const key = input.text(input.u16());
      if (key === '' && input.peek() === Marker.objectEnd) {
        input.skip(1);
        return object;
      }
      setProperty(object, key, this.value());
    }
    input.skip(input.remaining);
    return object;
  }

  #elements(): AmfValue[] {
    const elements: AmfValue[] = [];
    const count = this.#input.u32();
    while (elements.length < count && this.#input.remaining > 0) elements.push(this.value());
    return elements;
  }
}

function writeValue(output: GrowingBuffer, value: AmfValue): void {
  if (value === null) output.uint(Marker.null);
  else if (value === undefined) output.uint(Marker.undefined);
  else if (typeof value === 'number') output.uint(Marker.number).double(value);
  else if (typeof value === 'boolean') output.uint(Marker.boolean).uint(Number(value));
  else if (typeof value === 'string') writeString(output, value);
  else if (value instanceof Date) output.uint(Marker.date).double(value.getTime()).uint(0, 2);
  else if (value instanceof Uint8Array) output.uint(Marker.amf3).append(encodeAmf3(value));
  else if (Array.isArray(value)) writeArray(output, value);
  else writeObject(output, value);
}

function writeString(output: GrowingBuffer, value: string): void {
  const length = Buffer.byteLength(value);
  if (length > MAX_SHORT_STRING_BYTES) output.uint(Marker.longString).uint(length, 4);
  else output.uint(Marker.string).uint(length, 2);
  output.text(value);
}

function writeArray(output: GrowingBuffer, elements: AmfValue[]): void {
  output.uint(Marker.strictArray).uint(elements.length, 4);
  for (const element of elements) writeValue(output, element);
}

function writeObject(output: GrowingBuffer, object: AmfObject): void {
  const entries = Object.entries(object);
  if (isEcmaArray(object)) output.uint(Marker.ecmaArray).uint(entries.length, 4);
  else output.uint(Marker.object);
  for (const [key, value] of entries) {
    const length = Buffer.byteLength(key);
    if (length > MAX_SHORT_STRING_BYTES) {
      throw new ProtocolError(`a key of ${length} bytes is over the ${MAX_SHORT_STRING_BYTES} that AMF0 can carry`);
    }
    writeValue(output.uint(length, 2).text(key), value);
  }
  output.uint(Marker.objectEnd, 3);
}
