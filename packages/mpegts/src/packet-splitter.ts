import { PACKET_BYTES, SYNC_BYTE } from './packet.ts';

const NOTHING = Buffer.alloc(0);

export interface PacketSink {
  /** The packet starts at `at`. The bytes are valid only during the call. */
  packet(bytes: Buffer, at: number): void;
  lostSync(): void;
}

/** Finds the packets in a byte stream, however it is cut into reads. Holds less than three packets between reads. */
export class PacketSplitter {
  readonly #sink: PacketSink;
  #rest = NOTHING;
  #inSync = true;

  constructor(sink: PacketSink) {
    this.#sink = sink;
  }

  push(read: Buffer): void {
    const bytes = this.#rest.length > 0 ? Buffer.concat([this.#rest, read]) : read;
    const at = this.#split(bytes);
    this.#rest = at < bytes.length ? Buffer.from(bytes.subarray(at)) : NOTHING;
  }

  /** Returns whether the stream ended on a packet's boundary. */
  end(): boolean {
    const isWhole = this.#rest.length === 0;
    this.#rest = NOTHING;
    return isWhole;
  }

  #split(bytes: Buffer): number {
    let at = 0;
    while (at + PACKET_BYTES <= bytes.length) {
      if (bytes[at] !== SYNC_BYTE) {
        if (this.#inSync) this.#sink.lostSync();
        this.#inSync = false;
        at++;
      } else if (this.#inSync) {
        this.#sink.packet(bytes, at);
        at += PACKET_BYTES;
      } else if (at + 2 * PACKET_BYTES >= bytes.length) {
        // One sync byte proves little, since payloads hold that value too. Wait until three can be seen.
        break;
      } else if (bytes[at + PACKET_BYTES] === SYNC_BYTE && bytes[at + 2 * PACKET_BYTES] === SYNC_BYTE) {
        this.#inSync = true;
      } else {
        at++;
      }
    }
    return at;
  }
}
