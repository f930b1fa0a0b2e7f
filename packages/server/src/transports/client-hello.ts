import type { Duplex } from 'node:stream';
import { ProtocolError } from '@headwater/media';
import { peekByte, readBytes } from './read-bytes.ts';

const HANDSHAKE_RECORD = 0x16;
const MAX_RECORD_BYTES = 16 * 1024;
const Extension = { alpn: 16, recordSizeLimit: 28 } as const;

/**
 * Whether the TLS client seems to be built on GnuTLS, and is no browser. Its greeting is left to be read again.
 * librtmp on GnuTLS takes the session tickets of TLS 1.3 for a failed read, and Node cannot be kept from sending them.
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

/** A malformed greeting is for the TLS library to refuse. */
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
