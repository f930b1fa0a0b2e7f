import type { Duplex } from 'node:stream';
import { ProtocolError } from '@headwater/media';
import { peekByte, readBytes } from './read-bytes.ts';

const HANDSHAKE_RECORD = 0x16;
const MAX_RECORD_BYTES = 16 * 1024;
const Extension = { alpn: 16, recordSizeLimit: 28 } as const;

/**
 * Whether the client needs TLS 1.2, because it seems to use GnuTLS and not to be a browser. librtmp on GnuTLS mistakes
 * TLS 1.3 session tickets for a failed read, and Node always sends them. The ClientHello is left to be read again.
 */
export async function peekNeedsTls12(socket: Duplex): Promise<boolean> {
  const type = await peekByte(socket);
  if (type !== HANDSHAKE_RECORD) {
    throw new ProtocolError(`not TLS: the first byte is ${type}${type === 3 ? ', as in plain RTMP' : ''}`);
  }
  const header = await readBytes(socket, 5, 'the TLS handshake');
  const length = header.readUInt16BE(3);
  if (length === 0 || length > MAX_RECORD_BYTES) throw new ProtocolError(`not TLS: a record of ${length} bytes`);
  const hello = await readBytes(socket, length, 'the TLS handshake');
  socket.unshift(Buffer.concat([header, hello]));
  const extensions = extensionsOf(hello);
  return extensions.has(Extension.recordSizeLimit) && !extensions.has(Extension.alpn);
}

/** The extension types in a ClientHello. A malformed one is not rejected here, since the TLS library will do that. */
function extensionsOf(hello: Buffer): Set<number> {
  const types = new Set<number>();
  // Past the message header, the version and the random; then past the session id, ciphers and compressions.
  let at = 38;
  for (const lengthBytes of [1, 2, 1]) {
    if (at + lengthBytes > hello.length) return types;
    at += lengthBytes + hello.readUIntBE(at, lengthBytes);
  }
  for (at += 2; at + 4 <= hello.length; at += 4 + hello.readUInt16BE(at + 2)) types.add(hello.readUInt16BE(at));
  return types;
}
