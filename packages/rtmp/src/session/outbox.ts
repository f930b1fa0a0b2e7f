import { encodeMessage, INITIAL_CHUNK_SIZE } from '../chunk/writer.ts';
import { type Message, MessageType } from '../message/message.ts';

/** Chunks outgoing messages, and hands those that belong together to the transport in one piece. */
export class Outbox {
  readonly #send: (bytes: Buffer) => void;
  #chunkSize = INITIAL_CHUNK_SIZE;
  /** Undefined while empty, as it is after nearly every read. */
  #queue: Buffer[] | undefined;
  #corked = false;

  constructor(send: (bytes: Buffer) => void) {
    this.#send = send;
  }

  /** A Set Chunk Size among `messages` applies to those after it. */
  send(...messages: Message[]): void {
    this.#queue ??= [];
    for (const message of messages) {
      this.#queue.push(encodeMessage(message, this.#chunkSize));
      if (message.type === MessageType.setChunkSize) this.#chunkSize = message.body.readUInt32BE(0);
    }
    if (!this.#corked) this.flush();
  }

  sendRaw(bytes: Buffer): void {
    this.#queue ??= [];
    this.#queue.push(bytes);
    if (!this.#corked) this.flush();
  }

  /** Gathers what is sent until `flush`, so that a read full of commands costs one write. */
  cork(): void {
    this.#corked = true;
  }

  flush(): void {
    this.#corked = false;
    if (!this.#queue?.length) return;
    const bytes = Buffer.concat(this.#queue);
    this.#queue = undefined;
    this.#send(bytes);
  }
}
