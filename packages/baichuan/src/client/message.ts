import { LimitError, ProtocolError } from '@headwater/media';
import { ByteQueue } from '../byte-queue.ts';

const MAGIC = 0x0abcdef0;
const OTHER_MAGIC = 0x0fedcba0;
const SHORT_HEADER_BYTES = 20;
const LONG_HEADER_BYTES = 24;
/** Room for the largest media packet in one message, though cameras send pieces of 40,000 bytes. */
const MAX_BODY_BYTES = 9 * 1024 * 1024;

export const MessageId = { login: 1, startPreview: 3, stopPreview: 4, keepalive: 93, cameraKeepalive: 234 } as const;
export const MessageClass = { hello: 0x6514, nonce: 0x6614, request: 0x6414 } as const;

export interface MessageHeader {
  readonly id: number;
  /** Also the offset of the XOR cipher. */
  readonly channel: number;
  readonly streamType: number;
  /** Chosen by the request, and echoed by its replies. */
  readonly number: number;
  readonly status: number;
  readonly messageClass: number;
}

export interface Message extends MessageHeader {
  readonly extension: Buffer;
  readonly payload: Buffer;
}

/** A message with no extension, which is all that a viewer needs to send. */
export function encodeMessage(header: MessageHeader, payload: Buffer = Buffer.alloc(0)): Buffer {
  const bytes = Buffer.alloc(headerBytesOf(header.messageClass));
  bytes.writeUInt32LE(MAGIC, 0);
  bytes.writeUInt32LE(header.id, 4);
  bytes.writeUInt32LE(payload.length, 8);
  bytes.writeUInt8(header.channel, 12);
  bytes.writeUInt8(header.streamType, 13);
  bytes.writeUInt16LE(header.number, 14);
  bytes.writeUInt16LE(header.status, 16);
  bytes.writeUInt16LE(header.messageClass, 18);
  return Buffer.concat([bytes, payload]);
}

/** Cuts a TCP stream into messages. */
export class MessageReader {
  readonly #queue = new ByteQueue();

  /**
   * Yields the messages that `bytes` completes. Their bodies are lent until the next call.
   * @throws ProtocolError or LimitError, after which the reader is of no further use.
   */
  *read(bytes: Uint8Array): Generator<Message> {
    this.#queue.append(bytes);
    for (let message = this.#take(); message; message = this.#take()) yield message;
  }

  #take(): Message | undefined {
    const { bytes } = this.#queue;
    if (bytes.length < SHORT_HEADER_BYTES) return undefined;
    const magic = bytes.readUInt32LE(0);
    if (magic !== MAGIC && magic !== OTHER_MAGIC) {
      throw new ProtocolError(`not Baichuan: a message starts with the bytes ${bytes.toString('hex', 0, 4)}`);
    }
    const bodyBytes = bytes.readUInt32LE(8);
    if (bodyBytes > MAX_BODY_BYTES) {
      throw new LimitError(`camera message of ${bodyBytes} bytes is over the ${MAX_BODY_BYTES}-byte limit`);
    }
    const messageClass = bytes.readUInt16LE(18);
    const start = headerBytesOf(messageClass);
    if (bytes.length < start + bodyBytes) return undefined;
    const extensionBytes = start === LONG_HEADER_BYTES ? bytes.readUInt32LE(20) : 0;
    if (extensionBytes > bodyBytes) {
      throw new ProtocolError(`camera message of ${bodyBytes} bytes declares an extension of ${extensionBytes}`);
    }
    this.#queue.drop(start + bodyBytes);
    return {
      id: bytes.readUInt32LE(4),
      channel: bytes.readUInt8(12),
      streamType: bytes.readUInt8(13),
      number: bytes.readUInt16LE(14),
      status: bytes.readUInt16LE(16),
      messageClass,
      extension: bytes.subarray(start, start + extensionBytes),
      payload: bytes.subarray(start + extensionBytes, start + bodyBytes),
    };
  }
}

function headerBytesOf(messageClass: number): number {
  const isShort = messageClass === MessageClass.hello || messageClass === MessageClass.nonce;
  return isShort ? SHORT_HEADER_BYTES : LONG_HEADER_BYTES;
}
