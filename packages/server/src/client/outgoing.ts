import { encodeAmf0, type Frame, keptApart, type OwnedFrame, retime } from '@headwater/media';
import { withHeader } from '@headwater/stream';
import { toChunks } from '../rtmp/format.ts';
import { SocketOutput } from '../sockets/output.ts';
import type { Channel } from './channel.ts';
import type { EndListener, RtmpClient } from './client.ts';

interface Place {
  readonly client: RtmpClient;
  readonly streamId: number;
  readonly output: SocketOutput;
}

/** Makes a server keep the metadata for viewers who join later. */
const SET_DATA_FRAME = encodeAmf0('@setDataFrame');
/** How long a move waits for a keyframe. */
const KEYFRAME_WAIT_MS = 5000;

/** A stream that is published to a server. */
export class Outgoing implements Channel {
  readonly name: string;
  /** Called when what was held during a move has been written. */
  onMoved: (() => void) | undefined;
  readonly #onEnd: EndListener;
  #place: Place | undefined;
  #headers: readonly Frame[] = [];
  #headersAtCut: readonly Frame[] = [];
  #hasKeyframes = false;
  /** Set while a move waits for a keyframe. */
  #cut: (() => void) | undefined;
  /** The frames that came between leaving one server and being accepted by the next. */
  #held: OwnedFrame[] = [];
  #heldBytes = 0;
  #closed = false;

  constructor(name: string, onEnd: EndListener) {
    this.name = name;
    this.#onEnd = onEnd;
  }

  get client(): RtmpClient | undefined {
    return this.#place?.client;
  }

  get backlogBytes(): number {
    return this.#place ? this.#place.output.backlogBytes : this.#heldBytes;
  }

  /** Keeps a header, which must own its data, for the next server. */
  remember(header: Frame): void {
    this.#headers = withHeader(this.#headers, header);
  }

  /** The frames may be lent. */
  write(frames: readonly Frame[]): void {
    const cutAt = this.#cut ? frames.findIndex((frame) => frame.keyframe && frame.track === 0) : -1;
    if (cutAt >= 0) {
      this.#write(frames.slice(0, cutAt));
      this.#cut?.();
    }
    this.#write(cutAt > 0 ? frames.slice(cutAt) : frames);
  }

  async start(client: RtmpClient): Promise<void> {
    if (this.#closed) return;
    // Their answers do not matter, but Flash Media Server's heirs expect the calls.
    for (const name of ['releaseStream', 'FCPublish']) {
      client.protocol.call(name, [null, this.name], { expectResult: true });
    }
    const { streamId } = await client.publish(this.name, (error) => this.close(error));
    this.#place = { client, streamId, output: new SocketOutput(client.socket) };
    if (this.#closed) this.#leave();
    const held = this.#held.splice(0);
    this.#heldBytes = 0;
    const headers = this.#headersAtCut.map((header) => retime(header, held[0]?.timestampMs ?? header.timestampMs));
    this.#write([...headers, ...held]);
    this.onMoved?.();
  }

  suspend(): Promise<void> {
    return new Promise((resolve) => {
      const cut = () => {
        clearTimeout(timer);
        this.#cut = undefined;
        this.#headersAtCut = this.#headers;
        this.#leave();
        resolve();
      };
      const timer = setTimeout(cut, this.#hasKeyframes && !this.#closed ? KEYFRAME_WAIT_MS : 0);
      this.#cut = cut;
    });
  }

  close(error?: Error): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#cut?.();
    this.#leave();
    this.#onEnd(error);
  }

  #write(frames: readonly Frame[]): void {
    if (this.#closed || frames.length === 0) return;
    let hasMetadata = false;
    for (const frame of frames) {
      this.#hasKeyframes ||= frame.keyframe;
      hasMetadata ||= frame.header === 'metadata';
      if (frame.header) this.remember(keptApart(frame));
      if (this.#place) continue;
      this.#held.push(keptApart(frame));
      this.#heldBytes += frame.data.length;
    }
    if (!this.#place) return;
    const { client, streamId, output } = this.#place;
    output.write(toChunks(hasMetadata ? frames.map(addressedToServer) : frames, streamId, client.chunkSize));
  }

  #leave(): void {
    this.#place?.client.protocol.call('FCUnpublish', [null, this.name]);
    this.#place?.client.deleteStream(this.#place.streamId);
    this.#place = undefined;
  }
}

function addressedToServer(frame: Frame): Frame {
  return frame.header === 'metadata' ? { ...frame, data: Buffer.concat([SET_DATA_FRAME, frame.data]) } : frame;
}
