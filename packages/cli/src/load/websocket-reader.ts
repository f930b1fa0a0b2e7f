import { ProtocolError } from '@headwater/media';

export interface WebSocketListener {
  /** Part of a message. The bytes are valid only during the call. */
  onData(bytes: Buffer): void;
  /** A frame to send back. */
  onReply(frame: Buffer): void;
  onClose(reason: string): void;
}

const Opcode = { text: 1, close: 8, ping: 9, pong: 10 } as const;
const MAX_CONTROL_BYTES = 125;
const HEADER_BYTES: Readonly<Record<number, number>> = { 126: 4, 127: 10 };

/** Reads a server's WebSocket frames (RFC 6455, section 5.2) as one stream of bytes, which is all that FLV needs. */
export class WebSocketReader {
  readonly #listener: WebSocketListener;
  readonly #header = Buffer.alloc(10);
  #headerBytes = 0;
  #opcode = 0;
  #leftBytes = 0;
  #control: number[] = [];

  constructor(listener: WebSocketListener) {
    this.#listener = listener;
  }

  push(bytes: Buffer): void {
    for (let at = 0; at < bytes.length; ) {
      if (this.#leftBytes > 0) {
        const payload = bytes.subarray(at, at + this.#leftBytes);
        at += payload.length;
        this.#leftBytes -= payload.length;
        if (this.#opcode >= Opcode.close) this.#control.push(...payload);
        else if (this.#opcode !== Opcode.text) this.#listener.onData(payload);
      } else if (!this.#addToHeader(bytes.readUInt8(at++))) {
        continue;
      }
      if (this.#leftBytes === 0 && this.#opcode >= Opcode.close) this.#onControl(Buffer.from(this.#control.splice(0)));
    }
  }

  /** Returns whether the header is complete. */
  #addToHeader(byte: number): boolean {
    const header = this.#header;
    header[this.#headerBytes++] = byte;
    const length = header.readUInt8(1);
    if (this.#headerBytes < (HEADER_BYTES[length] ?? 2)) return false;
    this.#headerBytes = 0;
    this.#opcode = header.readUInt8(0) & 0x0f;
    if (length > 127 || (this.#opcode >= Opcode.close && length > MAX_CONTROL_BYTES)) {
      throw new ProtocolError('a WebSocket frame is masked, or too long for its kind');
    }
    this.#leftBytes = length === 127 ? header.readUIntBE(4, 6) : length === 126 ? header.readUInt16BE(2) : length;
    return true;
  }

  #onControl(payload: Buffer): void {
    if (this.#opcode === Opcode.close) this.#listener.onClose(payload.toString('utf8', 2));
    if (this.#opcode !== Opcode.ping) return;
    // A client must mask what it sends. A mask of zeros leaves the server's own bytes as they are.
    this.#listener.onReply(Buffer.of(0x80 | Opcode.pong, 0x80 | payload.length, 0, 0, 0, 0, ...payload));
  }
}
