import { firstVariantOf, readMediaPlaylist } from '../../../packages/cli/src/load/playlist.ts';
import { ResponseReader } from '../../../packages/cli/src/load/response-reader.ts';
import { WebSocketReader } from '../../../packages/cli/src/load/websocket-reader.ts';
import { joined, mayReject, type Target } from '../target.ts';

const linesOf = (text: string) => text.split('|').map((line) => Buffer.from(`${line}\r\n`));
const ignore = () => {};

export const httpResponse: Target = {
  seeds: [
    linesOf('HTTP/1.1 200 OK|Content-Length: 7|Connection: close||hello'),
    linesOf('HTTP/1.1 103 Early Hints||HTTP/1.1 200 OK|Transfer-Encoding: chunked||5;a=b|hello|0|Trailer: a|'),
  ],
  frame: joined,
  run(reads) {
    const reader = new ResponseReader({ onHead: ignore, onBody: ignore });
    return mayReject(() => reads.map((read) => reader.push(read)).includes(true));
  },
};

export const webSocketFrames: Target = {
  seeds: [
    ['820161', '027e000162', '890107', '807f000000000000000163', '880303e861'].map((hex) => Buffer.from(hex, 'hex')),
  ],
  frame: joined,
  run(reads) {
    let dataBytes = 0;
    const reader = new WebSocketReader({
      onData: ({ length }) => (dataBytes += length),
      onReply: ignore,
      onClose: ignore,
    });
    return mayReject(() => {
      for (const read of reads) reader.push(read);
      return dataBytes > 0;
    });
  },
};

export const hlsPlaylist: Target = {
  seeds: [
    linesOf('#EXTM3U|#EXT-X-STREAM-INF:BANDWIDTH=1|a.m3u8'),
    [
      ...linesOf('#EXTM3U|#EXT-X-TARGETDURATION:2|#EXT-X-SERVER-CONTROL:CAN-BLOCK-RELOAD=YES,PART-HOLD-BACK=1.5'),
      ...linesOf('#EXT-X-MEDIA-SEQUENCE:7|#EXT-X-MAP:URI="a.mp4"|#EXT-X-PROGRAM-DATE-TIME:2026-01-01T00:00:00Z'),
      ...linesOf('#EXTINF:2,|7.m4s|#EXT-X-PART:DURATION=0.5,URI="8.0.m4s",INDEPENDENT=YES'),
    ],
  ],
  run(parts) {
    const text = joined(parts).toString();
    return mayReject(() => firstVariantOf(text) !== undefined || readMediaPlaylist(text, true).files.length > 0);
  },
};
