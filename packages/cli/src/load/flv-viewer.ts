import { toError } from '@headwater/hub';
import { FlvReader } from '@headwater/media';
import { HttpClient } from './http-client.ts';
import { isWebSocket } from './http-connections.ts';
import { watchFrames } from './playback.ts';
import type { ClientOptions } from './sockets.ts';
import type { LoadStats } from './stats.ts';
import { WebSocketReader } from './websocket-reader.ts';

const MAX_TAG_BYTES = 0xffffff;

/** Watches FLV over HTTP or a WebSocket. Resolves at the first bytes of the stream, or when the viewer fails. */
export function startFlvViewer(url: URL, options: ClientOptions, stats: LoadStats): Promise<void> {
  const http = new HttpClient(options);
  const flv = new FlvReader({ maxTagBytes: MAX_TAG_BYTES });
  const onFrame = watchFrames(stats, options.isOwnStream);
  const end = (reason?: string) => {
    throw new Error(reason || 'the server ended the stream');
  };
  return new Promise((settle) => {
    let hasBegun = false;
    const onData = (bytes: Buffer) => {
      if (!hasBegun) settle();
      hasBegun = true;
      for (const { kind, timestampMs, data } of flv.push(bytes)) onFrame(kind, timestampMs, data);
    };
    const frames =
      isWebSocket(url) && new WebSocketReader({ onData, onReply: (pong) => http.write(pong), onClose: end });
    http
      .get(url, frames ? (bytes) => frames.push(bytes) : onData)
      .then(() => end())
      .catch((error) => {
        stats.fail(toError(error));
        http.close();
        settle();
      });
  });
}
