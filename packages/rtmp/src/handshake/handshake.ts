import { ProtocolError } from '@headwater/media';
import { findDigest, PACKET_BYTES, plainGreeting, signedGreeting, signedReply } from './digest.ts';

const RTMP_VERSION = 3;
const GREETING_END = 1 + PACKET_BYTES;
const HANDSHAKE_END = GREETING_END + PACKET_BYTES;

/** C0 and C1. */
export function clientGreeting(style: 'plain' | 'digest'): Buffer {
  return Buffer.concat([Buffer.of(RTMP_VERSION), style === 'digest' ? signedGreeting('client', 8) : plainGreeting()]);
}

/** S0, S1 and S2 as one buffer, because Wirecast fails if they arrive separately. */
export function answerClientGreeting(c1: Buffer): Buffer {
  const digest = findDigest(c1, 'client');
  const packets = digest
    ? [signedGreeting('server', digest.layout), signedReply('server', digest)]
    : [plainGreeting(), c1];
  return Buffer.concat([Buffer.of(RTMP_VERSION), ...packets]);
}

/** C2: signed if both sides gave a digest, and otherwise an echo. */
export function answerServerGreeting(s1: Buffer, style: 'plain' | 'digest'): Buffer {
  const digest = style === 'digest' ? findDigest(s1, 'server') : undefined;
  return digest ? signedReply('client', digest) : Buffer.from(s1);
}

/**
 * Reads the peer's half of the handshake, which has the same shape on both sides. Its last packet is skipped
 * unread: it proves nothing, since the keys are public, and real peers fill it in every possible way.
 */
export class HandshakeReader {
  readonly #onGreeting: (packet: Buffer) => void;
  readonly #greeting = Buffer.alloc(GREETING_END);
  #received = 0;

  /** `onGreeting` is given C1 or S1, to keep. */
  constructor(onGreeting: (packet: Buffer) => void) {
    this.#onGreeting = onGreeting;
  }

  /** Returns the bytes that follow the handshake once it is over. */
  read(bytes: Buffer): Buffer | undefined {
    const before = this.#received;
    if (before === 0 && bytes.length > 0) checkVersion(bytes.readUInt8(0));
    this.#received += bytes.length;
    if (before < GREETING_END) {
      bytes.copy(this.#greeting, before);
      if (this.#received >= GREETING_END) this.#onGreeting(this.#greeting.subarray(1));
    }
    return this.#received >= HANDSHAKE_END ? bytes.subarray(HANDSHAKE_END - before) : undefined;
  }
}

function checkVersion(version: number): void {
  if (version === RTMP_VERSION) return;
  throw new ProtocolError(`not an RTMP handshake: the first byte is ${version}, not 3${guessProtocol(version)}`);
}

function guessProtocol(firstByte: number): string {
  if (firstByte === 6) return ' (RTMPE, which is not enabled here)';
  if (firstByte === 8 || firstByte === 9) return ` (RTMPE type ${firstByte}, which is not supported)`;
  if (firstByte === 0x15 || firstByte === 0x16) return ' (it looks like TLS)';
  return 'CDGHOP'.includes(String.fromCharCode(firstByte)) ? ' (it looks like HTTP)' : '';
}
