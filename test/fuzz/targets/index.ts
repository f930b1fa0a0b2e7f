import type { Target } from '../target.ts';
import { amf0, amf3, dataMessages } from './amf.ts';
import { cameraMedia, cameraMessages, cameraXml } from './baichuan.ts';
import { requestHead } from './http.ts';
import { hlsPlaylist, httpResponse, webSocketFrames } from './load.ts';
import { codecRecords, flv, frameCleaner, hlsMarks, hlsTracks, linkBatches, pictureRepeater } from './media.ts';
import { transportFraming, transportStream } from './mpegts.ts';
import { chunks, clientSession, handshake, serverSession } from './rtmp.ts';
import { adobeQueries, forwardedFor, natsInfo, proxyHeader, rtmpt, tlsHello } from './transports.ts';

/** Every parser that is written in this project and reads a peer's bytes. */
export const TARGETS: Record<string, Target> = {
  handshake,
  chunks,
  'server session': serverSession,
  'client session': clientSession,
  AMF0: amf0,
  AMF3: amf3,
  'data messages': dataMessages,
  FLV: flv,
  'frame cleaner': frameCleaner,
  'picture repeater': pictureRepeater,
  'codec records': codecRecords,
  'link batches': linkBatches,
  'HLS tracks': hlsTracks,
  'HLS marks': hlsMarks,
  'MPEG-TS': transportStream,
  'MPEG-TS framing': transportFraming,
  PROXY: proxyHeader,
  'X-Forwarded-For': forwardedFor,
  'HTTP request heads': requestHead,
  'HTTP responses': httpResponse,
  'WebSocket frames': webSocketFrames,
  'HLS playlists': hlsPlaylist,
  RTMPT: rtmpt,
  'TLS hello': tlsHello,
  'NATS INFO': natsInfo,
  'Adobe queries': adobeQueries,
  'Baichuan media': cameraMedia,
  'Baichuan messages': cameraMessages,
  'Baichuan XML': cameraXml,
};
