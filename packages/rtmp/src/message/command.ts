import { type AmfObject, type AmfValue, decodeAmf0, encodeAmf0List, ProtocolError } from '@headwater/media';
import { type Message, MessageType } from './message.ts';

export interface Command {
  readonly name: string;
  /** 0 when no result is expected. */
  readonly transactionId: number;
  readonly streamId: number;
  /** Starts with the command object, which is usually null. */
  readonly args: AmfValue[];
}

/** The information object of `onStatus`. */
export interface StatusInfo extends AmfObject {
  /** `status`, `warning` or `error`. */
  level: string;
  code: string;
  description: string;
}

/** The start time of a `play` that takes the live stream or else a recording, which is the default. */
export const LIVE_OR_RECORDED = -2000;

/** Always AMF0, which every peer reads. */
export function encodeCommand({ name, transactionId, streamId, args }: Command): Message {
  return { type: MessageType.command, streamId, timestampMs: 0, body: encodeAmf0List([name, transactionId, ...args]) };
}

export function decodeCommand({ type, streamId, body }: Message, maxDepth?: number): Command {
  const values = decodeAmf0(type === MessageType.commandAmf3 ? withoutSelector(body) : body, maxDepth);
  const [name, transactionId] = values;
  if (typeof name !== 'string') throw new ProtocolError('a command does not start with its name');
  if (typeof transactionId !== 'number') return { name, transactionId: 0, streamId, args: values.slice(1) };
  return { name, transactionId, streamId, args: values.slice(2) };
}

export function statusMessage(streamId: number, info: StatusInfo): Message {
  return encodeCommand({ name: 'onStatus', transactionId: 0, streamId, args: [null, info] });
}

export function resultMessage(transactionId: number, ok: boolean, args: readonly AmfValue[]): Message {
  return encodeCommand({ name: ok ? '_result' : '_error', transactionId, streamId: 0, args: [...args] });
}

/** The "AMF3" message types hold a zero byte and then AMF0. Some peers leave the zero out. */
export function withoutSelector(body: Buffer): Buffer {
  return body[0] === 0 ? body.subarray(1) : body;
}

/** The bits of Enhanced RTMP's `capsEx`. */
export const Capability = { reconnect: 1, multitrack: 2, modEx: 4, nanosecondOffset: 8 } as const;

const CAN_FORWARD = 4;

/** For `connect` and its result: any codec is passed on, with all its tracks. */
export function enhancedSupport(): AmfObject {
  return {
    capsEx: Capability.reconnect | Capability.multitrack | Capability.modEx,
    fourCcList: ['*'],
    videoFourCcInfoMap: { '*': CAN_FORWARD },
    audioFourCcInfoMap: { '*': CAN_FORWARD },
  };
}

export function capabilitiesOf({ capsEx }: Readonly<Record<string, unknown>>): number {
  return typeof capsEx === 'number' ? capsEx : 0;
}
