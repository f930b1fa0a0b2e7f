export { type StreamAddress, splitStreamAddress } from './address.ts';
export { ChunkReader } from './chunk/reader.ts';
export { checkChunkSize, encodedSize, encodeFrames, encodeMessage, writeFrames } from './chunk/writer.ts';
export { answerClientGreeting, answerServerGreeting, clientGreeting, HandshakeReader } from './handshake/handshake.ts';
export { defaultRtmpLimits, type RtmpLimits } from './limits.ts';
export {
  Capability,
  type Command,
  capabilitiesOf,
  decodeCommand,
  encodeCommand,
  enhancedSupport,
  type StatusInfo,
} from './message/command.ts';
export { type Control, decodeControl, encodeControl, UserControlType } from './message/control.ts';
export type { MediaEvent } from './message/media.ts';
export { type Message, MessageType } from './message/message.ts';
export { ClientEndpoint, type ClientEndpointOptions } from './session/client.ts';
export type { CallOptions, EndpointOptions } from './session/endpoint.ts';
export type { ClientEvent, ServerEvent, ServerRequest } from './session/events.ts';
export { ServerEndpoint, type ServerEndpointOptions } from './session/server.ts';
export { adobeFields, adobeResponse, adobeVerifier } from './variants/adobe.ts';
export { decryptSecureToken, digestSwf, type SwfDigest, swfVerification } from './variants/player-verification.ts';
export { type RtmpeCiphers, RtmpeHandshake } from './variants/rtmpe.ts';
