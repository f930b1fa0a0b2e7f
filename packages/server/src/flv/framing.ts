import { SharedBytes } from '../sockets/shared-bytes.ts';

/** What surrounds each write: nothing (HTTP/1.0), an HTTP chunk, or a binary WebSocket message. */
export type Framing = 'plain' | 'chunked' | 'websocket';

const FINAL_BINARY_FRAME = 0x82;
const CRLF = '\r\n';

/** A server masks nothing, so these bytes suit every viewer. `bodyBytes` must not be 0, which ends a chunked body. */
export function framed(
  framing: Framing,
  bodyBytes: number,
  writeBody: (target: Buffer, offset: number) => void,
): SharedBytes {
  if (framing === 'plain') return new SharedBytes(bodyBytes, (target) => writeBody(target, 0));
  if (framing === 'chunked') {
    const head = bodyBytes.toString(16) + CRLF;
    return new SharedBytes(head.length + bodyBytes + CRLF.length, (target) => {
      writeBody(target, target.write(head, 'latin1'));
      target.write(CRLF, head.length + bodyBytes, 'latin1');
    });
  }
  const headBytes = bodyBytes < 126 ? 2 : bodyBytes <= 0xffff ? 4 : 10;
  return new SharedBytes(headBytes + bodyBytes, (target) => {
    target[0] = FINAL_BINARY_FRAME;
    target[1] = headBytes === 2 ? bodyBytes : headBytes === 4 ? 126 : 127;
    if (headBytes === 4) target.writeUInt16BE(bodyBytes, 2);
    if (headBytes === 10) target.writeBigUInt64BE(BigInt(bodyBytes), 2);
    writeBody(target, headBytes);
  });
}
