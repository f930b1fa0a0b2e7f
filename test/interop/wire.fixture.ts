/** RTMP written byte by byte, with none of the product's code, so that a device's habits can be copied exactly. */

/** Joins hex strings and buffers. */
export const hex = (...parts) =>
  Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part.replaceAll(' ', ''), 'hex') : part)));

export function uint(value, bytes) {
  const buffer = Buffer.alloc(bytes);
  buffer.writeUIntBE(value, 0, bytes);
  return buffer;
}

const key = (text) => hex(uint(text.length, 2), Buffer.from(text));
export const pairs = (object) => hex(...Object.entries(object).flatMap(([name, value]) => [key(name), amf(value)]));

/** AMF0. A buffer is taken as already encoded. */
export function amf(...values) {
  const one = (value) => {
    if (Buffer.isBuffer(value)) return value;
    if (value === null) return hex('05');
    if (typeof value === 'string') return hex('02', key(value));
    if (typeof value === 'object') return hex('03', pairs(value), '000009');
    const number = Buffer.alloc(9);
    number.writeDoubleBE(value, 1);
    return number;
  };
  return hex(...values.map(one));
}

export const TYPES = { audio: 8, video: 9, data: 18 };

/** A message's chunks, starting with a type-0 header. `id` is the chunk stream id as its first bytes. */
export function chunks(type, ms, body, { id = [4], streamId = 1, size = 128, repeatTime = true } = {}) {
  const extension = ms >= 0xffffff ? uint(ms, 4) : hex();
  const basic = (format) => Buffer.of((format << 6) | id[0], ...id.slice(1));
  const full = hex(uint(Math.min(ms, 0xffffff), 3), uint(body.length, 3), uint(type, 1), Buffer.of(streamId, 0, 0, 0));
  const list = [hex(basic(0), full, extension, body.subarray(0, size))];
  for (let at = size; at < body.length; at += size) {
    list.push(hex(basic(3), repeatTime ? extension : hex(), body.subarray(at, at + size)));
  }
  return list;
}

export const message = (...args) => hex(...chunks(...args));
export const command = (streamId, ...values) => message(20, 0, amf(...values), { id: [3], streamId });

/** Each of `[kind, ms, body]` as a whole message. */
export const plainly = (tags, options = {}) => tags.map(([kind, ms, body]) => message(TYPES[kind], ms, body, options));

/** C0, a C1 with no digest, and a C2 that echoes nothing. */
export const HANDSHAKE = hex('03', Buffer.alloc(1536, 7), Buffer.alloc(1536));

export const connectTo = (app, more = {}) => command(0, 'connect', 1, { app, ...more });
export const createStream = command(0, 'createStream', 2, null);
export const publish = (name) => command(1, 'publish', 3, null, name, 'live');
