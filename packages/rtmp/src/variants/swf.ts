import { inflateSync } from 'node:zlib';
import { ProtocolError } from '@headwater/media';
import { hmac, KEYS } from '../handshake/digest.ts';
import { words } from '../message/control.ts';

const HEADER_BYTES = 8;

/** What SWF verification proves knowledge of. Both fields are of the uncompressed file. */
export interface SwfDigest {
  readonly sizeBytes: number;
  readonly hash: Buffer;
}

/** Throws if `file` is damaged, or inflates to more than `maxBytes`. */
export function digestSwf(file: Buffer, maxBytes: number): SwfDigest {
  const signature = file.toString('latin1', 0, 3);
  if (signature === 'ZWS') throw new ProtocolError('a SWF file compressed with LZMA is not supported');
  const inflated = () => inflateSync(file.subarray(HEADER_BYTES), { maxOutputLength: maxBytes });
  const plain =
    signature === 'CWS' ? Buffer.concat([Buffer.from('F'), file.subarray(1, HEADER_BYTES), inflated()]) : file;
  return { sizeBytes: plain.length, hash: hmac(KEYS.client, plain) };
}

/** The data of the user control event that answers a server's request for verification. */
export function swfVerification({ sizeBytes, hash }: SwfDigest, s1: Buffer): Buffer {
  return Buffer.concat([Buffer.of(1, 1), words(sizeBytes, sizeBytes), hmac(s1.subarray(-32), hash)]);
}
