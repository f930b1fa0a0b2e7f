import type { FrameKind } from '@headwater/media';
import { type AmfObject, type AmfValue, isAmfObject } from '@headwater/media';
import {
  type Command,
  type Control,
  decodeCommand,
  decodeControl,
  encodeCommand,
  encodeControl,
  type Message,
  MessageType,
} from '@headwater/rtmp';

/** A message, decoded. */
export type Packet =
  | Control
  | {
      readonly kind: 'connect';
      readonly transactionId: number;
      readonly properties: AmfObject;
      readonly args?: AmfValue[];
    }
  | { readonly kind: 'createStream'; readonly transactionId: number }
  /** `mode` defaults to `live`. */
  | { readonly kind: 'publish'; readonly streamId: number; readonly name: string; readonly mode?: string }
  /** `startMs` defaults to -2000: live, or else recorded. */
  | { readonly kind: 'play'; readonly streamId: number; readonly name: string; readonly startMs?: number }
  | { readonly kind: 'closeStream'; readonly streamId: number }
  | { readonly kind: 'status'; readonly streamId: number; readonly info: AmfObject }
  /** `_result` or `_error`. `args` starts with the command object; the answer to `createStream` has the id next. */
  | { readonly kind: 'result'; readonly transactionId: number; readonly ok: boolean; readonly args: AmfValue[] }
  /** Any other command, and any of the above that lacks its usual shape. */
  | ({ readonly kind: 'call' } & Command)
  /** `body` is an FLV tag body. */
  | { readonly kind: FrameKind; readonly streamId: number; readonly timestampMs: number; readonly body: Buffer }
  /** Such as an aggregate or a shared object. */
  | { readonly kind: 'other'; readonly message: Message };

export type PacketOf<Kind extends Packet['kind']> = Packet & { readonly kind: Kind };

const FRAME_KINDS = ['audio', 'video', 'data'] as const;

/** @throws ProtocolError if a command is malformed. */
export function decodePacket(message: Message): Packet {
  const { type, streamId, timestampMs, body } = message;
  if (type === MessageType.command || type === MessageType.commandAmf3) return typed(decodeCommand(message));
  const kind = FRAME_KINDS.find((name) => MessageType[name] === type);
  return kind ? { kind, streamId, timestampMs, body } : (decodeControl(message) ?? { kind: 'other', message });
}

export function encodePacket(packet: Packet): Message {
  const command = (name: string, transactionId: number, streamId: number, args: AmfValue[]) =>
    encodeCommand({ name, transactionId, streamId, args });
  switch (packet.kind) {
    case 'connect':
      return command('connect', packet.transactionId, 0, [packet.properties, ...(packet.args ?? [])]);
    case 'createStream':
      return command('createStream', packet.transactionId, 0, [null]);
    case 'publish':
      return command('publish', 0, packet.streamId, [null, packet.name, packet.mode ?? 'live']);
    case 'play':
      return command('play', 0, packet.streamId, [null, packet.name, packet.startMs ?? -2000]);
    case 'closeStream':
      return command('closeStream', 0, packet.streamId, [null]);
    case 'status':
      return command('onStatus', 0, packet.streamId, [null, packet.info]);
    case 'result':
      return command(packet.ok ? '_result' : '_error', packet.transactionId, 0, packet.args);
    case 'call':
      return encodeCommand(packet);
    case 'audio':
    case 'video':
    case 'data': {
      const { kind, streamId, timestampMs, body } = packet;
      return { type: MessageType[kind], streamId, timestampMs, body };
    }
    case 'other':
      return packet.message;
    default:
      return encodeControl(packet);
  }
}

function typed(command: Command): Packet {
  const { name, transactionId, streamId, args } = command;
  const [object, first, second] = args;
  if (name === 'connect' && isAmfObject(object)) {
    return { kind: name, transactionId, properties: object, args: args.slice(1) };
  }
  if (name === 'createStream') return { kind: name, transactionId };
  if (name === 'closeStream') return { kind: name, streamId };
  if (name === '_result' || name === '_error') return { kind: 'result', transactionId, ok: name === '_result', args };
  if (name === 'onStatus' && isAmfObject(first)) return { kind: 'status', streamId, info: first };
  if (name === 'publish' && typeof first === 'string') {
    return { kind: name, streamId, name: first, mode: typeof second === 'string' ? second : undefined };
  }
  if (name === 'play' && typeof first === 'string') {
    return { kind: name, streamId, name: first, startMs: typeof second === 'number' ? second : undefined };
  }
  return { kind: 'call', ...command };
}
