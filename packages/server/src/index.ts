export {
  type FrameListener,
  type FrameStream,
  metadataOf,
  type Peer,
  Refusal,
  type RefusalOptions,
  type RefusalReason,
  valuesOf,
} from '@headwater/hub';
export { toFlv } from '@headwater/media';
export { RtmpClient } from './client/client.ts';
export { type Client, type ClientEvents, type ConnectOptions, connect } from './client/connect.ts';
export type { Publication } from './client/publication.ts';
export { parseUrl, type RtmpUrl } from './client/url.ts';
export { defaultLimits, type Limits, resolveLimits } from './limits.ts';
export { MessageSocket, type MessageSocketOptions } from './low-level/message-socket.ts';
export { decodePacket, encodePacket, type Packet, type PacketOf } from './low-level/packets.ts';
export { admitOwnPublisher, type SessionOptions } from './own-sessions.ts';
export { type ReceiveOptions, receive } from './receive.ts';
export { pullFrom, pushTo, type Relay, type RelayHost, type RelayOptions } from './relay.ts';
export type { RouteHandler } from './routes.ts';
export type { Commands, IncomingCall } from './rtmp/calls.ts';
export type { Announcement } from './rtmp/connection.ts';
export type { LinkHandler, MediaSink, Wire } from './rtmp/connection-sessions.ts';
export { toChunks } from './rtmp/format.ts';
export { RtmpService } from './rtmp/service.ts';
export { StatusError } from './rtmp/status.ts';
export {
  createServer,
  type ListenOptions,
  type PublishOptions,
  type PullOptions,
  Server,
  type ServerEvents,
  type ServerOptions,
} from './server.ts';
export type { Connection, PlayDecision, PublishDecision, Publisher, Viewer } from './sessions.ts';
export { hangUp, tcpOptions } from './sockets/hang-up.ts';
export { readBuffer } from './sockets/input.ts';
export { DirectWriter, readWithoutEvents } from './sockets/internals.ts';
export { SocketOutput } from './sockets/output.ts';
export { SharedBytes } from './sockets/shared-bytes.ts';
export { StallWatch, UnreadReplies } from './sockets/stall.ts';
export * from './transports/index.ts';
