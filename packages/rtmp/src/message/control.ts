import { type Message, MessageType } from './message.ts';

export const UserControlType = {
  streamBegin: 0,
  streamEof: 1,
  streamDry: 2,
  setBufferLength: 3,
  streamIsRecorded: 4,
  pingRequest: 6,
  pingResponse: 7,
  swfVerifyRequest: 26,
  swfVerifyResponse: 27,
  bufferEmpty: 31,
  bufferReady: 32,
} as const;

export type Control =
  | { readonly kind: 'setChunkSize' | 'acknowledgement' | 'windowSize' | 'peerBandwidth'; readonly bytes: number }
  | { readonly kind: 'userControl'; readonly type: number; readonly data: Buffer };

const DYNAMIC_BANDWIDTH_LIMIT = 2;

/** Big-endian 32-bit words. Each value is taken modulo 2^32, since byte counts and timestamps can exceed that. */
export function words(...values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(values.length * 4);
  for (const [index, value] of values.entries()) bytes.writeUInt32BE(value >>> 0, index * 4);
  return bytes;
}

export function encodeControl(control: Control): Message {
  return { type: MessageType[control.kind], streamId: 0, timestampMs: 0, body: controlBody(control) };
}

/** A user control event whose data is 32-bit words, as that of nearly all is. */
export function userControl(type: number, ...values: number[]): Message {
  return encodeControl({ kind: 'userControl', type, data: words(...values) });
}

/** Undefined if the message is of another type, or too short to mean anything. */
export function decodeControl({ type, body }: Message): Control | undefined {
  if (type === MessageType.userControl && body.length >= 2) {
    return { kind: 'userControl', type: body.readUInt16BE(0), data: body.subarray(2) };
  }
  const kind = COUNT_KINDS.find((name) => MessageType[name] === type);
  return kind && body.length >= 4 ? { kind, bytes: body.readUInt32BE(0) } : undefined;
}

const COUNT_KINDS = ['acknowledgement', 'setChunkSize', 'windowSize', 'peerBandwidth'] as const;

function controlBody(control: Control): Buffer {
  if (control.kind === 'userControl') return Buffer.concat([words(control.type).subarray(2), control.data]);
  const count = words(control.bytes);
  return control.kind === 'peerBandwidth' ? Buffer.concat([count, Buffer.of(DYNAMIC_BANDWIDTH_LIMIT)]) : count;
}
