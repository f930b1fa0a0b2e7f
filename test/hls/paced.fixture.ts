import { encodeFrames } from '@headwater/rtmp';
import { defer } from '../kit/cleanup.ts';
import { openRtmp } from '../kit/rtmp-peer.ts';

/** Publishes each frame when its timestamp falls due, like an encoder without delay. Gives the time of timestamp 0. */
export async function publishPaced(url, frames) {
  const peer = await openRtmp('publish', url);
  const startedAtMs = Date.now();
  let sent = 0;
  const timer = setInterval(() => {
    const from = sent;
    while (frames[sent]?.timestampMs <= Date.now() - startedAtMs) sent++;
    if (sent === from || !peer.socket.writable) return;
    peer.socket.write(encodeFrames(frames.slice(from, sent), peer.streamId, peer.rtmp.chunkSize));
  }, 5);
  defer(() => {
    clearInterval(timer);
    peer.close();
  });
  return startedAtMs;
}
