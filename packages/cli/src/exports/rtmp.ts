// `headwater/rtmp`, the protocol one message at a time. Whatever is listed here has to be kept.
export {
  type AmfObject,
  type AmfValue,
  decodeAmf0,
  decodeAmf3,
  ecmaArray,
  encodeAmf0,
  encodeAmf3,
  LimitError,
  ProtocolError,
} from '@headwater/media';
export {
  answerClientGreeting,
  answerServerGreeting,
  clientGreeting,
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
