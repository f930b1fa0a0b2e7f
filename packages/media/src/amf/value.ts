/** XML decodes to a string, a vector to an array, and a typed object, ECMA array or dictionary to an object. */
export type AmfValue = number | boolean | string | null | undefined | Date | Uint8Array | AmfValue[] | AmfObject;

/** A decoded object has no prototype, and never a `__proto__` key. */
export interface AmfObject {
  [key: string]: AmfValue;
}

const ecmaArrays = new WeakSet<AmfObject>();

/** A copy of `object` that encodes as an ECMA array, the form in which players expect `onMetaData`. */
export function ecmaArray(object: AmfObject): AmfObject {
  const copy = { ...object };
  ecmaArrays.add(copy);
  return copy;
}

export function isEcmaArray(object: AmfObject): boolean {
  return ecmaArrays.has(object);
}

export function isAmfObject(value: AmfValue): value is AmfObject {
  if (typeof value !== 'object' || value === null) return false;
  return !(Array.isArray(value) || value instanceof Date || value instanceof Uint8Array);
}

export function emptyObject(): AmfObject {
  return Object.create(null);
}

export function setProperty(object: AmfObject, key: string, value: AmfValue): void {
  // `__proto__` is dropped: if this object were later copied to an ordinary one, the key would replace that one's
  // prototype.
  if (key !== '__proto__') object[key] = value;
}
