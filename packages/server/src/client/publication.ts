import { Writable } from 'node:stream';
import { toError } from '@headwater/hub';
import { type FlvTag, parseFrame, restoreFrame, splitTag } from '@headwater/media';
import { Outgoing } from './outgoing.ts';

/** Writes wait while the connection has more than this to send. */
const HIGH_WATER_BYTES = 256 * 1024;

/**
 * A stream that is being published: a `Writable` in object mode that takes frames or FLV tags and sends them at once,
 * unchanged. `end()` unpublishes. If the server ends the stream, or the connection fails, it is destroyed with the cause.
 */
export class Publication extends Writable {
  /** @internal */
  readonly channel: Outgoing;
  #isFinishing = false;

  /** @internal */
  constructor(name: string, onEnd: (error: Error | undefined) => Error | undefined) {
    super({ objectMode: true });
    this.channel = new Outgoing(name, (error) => {
      const cause = onEnd(error);
      if (cause || !this.#isFinishing) this.destroy(cause);
    });
    // Servers cause these errors, and a server must not be able to end the process.
    this.on('error', () => {});
  }

  /** @internal */
  override _write({ kind, timestampMs, data }: FlvTag, _: unknown, done: (error?: Error) => void): void {
    try {
      const frame = parseFrame(kind, timestampMs, data);
      if (!frame && kind !== 'data') {
        const parts = splitTag(kind, data).map((part) => restoreFrame(kind, timestampMs, part));
        for (const part of parts) if (part.header) this.channel.remember(part);
      }
      this.channel.write([frame ?? restoreFrame(kind, timestampMs, data)]);
    } catch (error) {
      done(toError(error));
      return;
    }
    this.#whenBelow(HIGH_WATER_BYTES, done);
  }

  /** @internal */
  override _final(done: () => void): void {
    this.#whenBelow(0, () => {
      this.#isFinishing = true;
      this.channel.close();
      done();
    });
  }

  /** @internal */
  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.channel.close();
    done(error);
  }

  #whenBelow(bytes: number, done: () => void): void {
    const { channel } = this;
    if (this.destroyed || channel.backlogBytes <= bytes) {
      done();
      return;
    }
    const again = () => {
      if (channel.onMoved !== again) return;
      channel.onMoved = undefined;
      this.#whenBelow(bytes, done);
    };
    channel.onMoved = again;
    // An empty write completes when all before it have; `drain` comes only after a write that was refused.
    if (channel.client?.socket.writable) channel.client.socket.write(Buffer.alloc(0), again);
  }
}
