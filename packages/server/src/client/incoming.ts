import type { FrameKind } from '@headwater/media';
import type { Channel } from './channel.ts';
import type { EndListener, MediaListener, RtmpClient } from './client.ts';

/** A stream that is played from a server. */
export class Incoming implements Channel {
  readonly name: string;
  readonly #onMedia: MediaListener;
  readonly #onEnd: EndListener;
  #current: { readonly client: RtmpClient; streamId?: number } | undefined;
  #closed = false;

  constructor(name: string, onMedia: MediaListener, onEnd: EndListener) {
    this.name = name;
    this.#onMedia = onMedia;
    this.#onEnd = onEnd;
  }

  async start(client: RtmpClient): Promise<void> {
    if (this.#closed) return;
    const current: { client: RtmpClient; streamId?: number } = { client };
    this.#current = current;
    const onMedia = (kind: FrameKind, timestampMs: number, body: Buffer) => {
      if (this.#current === current) this.#onMedia(kind, timestampMs, body);
    };
    current.streamId = await client.play(this.name, onMedia, (error) => this.#current === current && this.close(error));
    // It may have been closed while it waited.
    if (this.#current !== current) client.deleteStream(current.streamId);
  }

  async suspend(): Promise<void> {
    this.#leave();
  }

  close(error?: Error): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#leave();
    this.#onEnd(error);
  }

  #leave(): void {
    if (this.#current?.streamId !== undefined) this.#current.client.deleteStream(this.#current.streamId);
    this.#current = undefined;
  }
}
