import type { Publisher, Viewer } from '@headwater/hub';
import { type Connection, type LinkHandler, type MediaSink, SocketOutput, type Wire } from '@headwater/server';
import type { NodeContext } from '../context.ts';
import { keepAlive } from './keepalive.ts';
import { BatchDecoder, BatchEncoder, LINK_PROPERTY } from './wire-format.ts';

/** This node's end of the links that other nodes open to it. */
export class IncomingLinks implements LinkHandler {
  readonly #node: NodeContext;
  #address: { readonly port: number; readonly tls: boolean } | undefined;

  constructor(node: NodeContext) {
    this.#node = node;
  }

  get address(): { readonly port: number; readonly tls: boolean } {
    if (!this.#address) throw new Error('no protocol takes links');
    return this.#address;
  }

  listening(port: number, tls: boolean): void {
    this.#address = { port, tls };
  }

  isLink({ properties }: Connection): boolean {
    return properties[LINK_PROPERTY] === true;
  }

  /** Keepalives start now, since a link's request may wait for a claim for longer than a link may be silent. */
  connected({ connection, socket, rtmp }: Wire): void {
    const stop = keepAlive(rtmp, connection, () => socket.isPaused());
    socket.once('close', stop);
  }

  acceptPush(publisher: Publisher, { rtmp }: Wire, streamId: number): MediaSink {
    rtmp.acceptPublish(streamId, { epoch: publisher.epoch });
    return new BatchDecoder(this.#node.links.limits.batchBytes, (batch) => publisher.writeBatch(batch));
  }

  acceptPull(viewer: Viewer, { rtmp, socket }: Wire, streamId: number): void {
    const { hub, links, role } = this.#node;
    // The puller hangs up when it has read this. If we did, a slow link would lose whatever is still on its way.
    const end = () => {
      reader?.close();
      rtmp.endPlay(streamId);
    };
    rtmp.acceptPlay(streamId);
    const reader = viewer.read(new BatchEncoder(new SocketOutput(socket), streamId, rtmp.chunkSize), {
      kind: 'pull',
      from: links.ticketOf(viewer)?.pull ?? 'gop',
      whenBehind: 'wait',
      slowsPublisher: true,
      onOffline: end,
    });
    // It came for the last frames of a publish that is over.
    if (role === 'origin' && !hub.publisherOf(viewer.path)) end();
  }
}
