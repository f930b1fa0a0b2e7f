// `headwater/rtmp`, the protocol one message at a time. Whatever is listed here has to be kept.
export { LimitError, ProtocolError } from '@headwater/media';
export {
  type AmfObject,
  type AmfValue,
  answerClientGreeting,
  answerServerGreeting,
  clientGreeting,
  decodeAmf0,
  decodeAmf3,
  ecmaArray,
  encodeAmf0,
  encodeAmf3,
  type Message,
  MessageType,
  type RtmpLimits,
  UserControlType,
} from '@headwater/rtmp';
export {
  decodePacket,
  encodePacket,
  MessageSocket,
  type MessageSocketOptions,
  type Packet,
  type PacketOf,
} from '@headwater/server';
