import type { Publisher, Viewer } from '@headwater/hub';
import type { AmfValue } from '@headwater/media';
import { type Connection, type LinkHandler, type MediaSink, SocketOutput, type Wire } from '@headwater/server';
import type { NodeContext } from '../context.ts';
import { keepAlive } from './keepalive.ts';
import { LinkReceiver } from './receiver.ts';
import { LinkSender } from './sender.ts';
import { LINK_PROPERTY, type LinkEnd, speaksVersion2, VERSION, VERSION_PROPERTY } from './wire-format.ts';

/** This node's end of the links that other nodes open to it. */
export class IncomingLinks implements LinkHandler {
  readonly #node: NodeContext;
  /** The links of version 2 that have been accepted. */
  readonly #ends = new WeakMap<Connection, LinkSender | LinkReceiver>();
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

  checkTicket(session: Publisher | Viewer): boolean {
    return this.#node.links.ticketOf(session) !== undefined;
  }

  /** Keepalives start now, since a link's request may wait for a claim for longer than a link may be silent. */
  connected({ connection, socket, rtmp }: Wire): void {
    const stop = keepAlive({
      get bytesReceived() {
        return rtmp.bytesReceived;
      },
      get isPaused() {
        return socket.isPaused();
      },
      roundTripMs: 0,
      // The node that opened the link is the one to try another, if it knows how.
      isPatient: speaksVersion2(connection.properties),
      sendKeepAlive: () => {
        const end = this.#ends.get(connection);
        if (end) end.keepAlive();
        else rtmp.ping(0);
      },
      close: (error) => connection.close(error),
    });
    socket.once('close', stop);
  }

  called(connection: Connection, name: string, args: readonly AmfValue[]): void {
    const end = this.#ends.get(connection);
    if (end instanceof LinkSender) end.called(name, args);
  }

  acceptPush(publisher: Publisher, wire: Wire, streamId: number): MediaSink {
    const { hub, links } = this.#node;
    const isVersion2 = speaksVersion2(wire.connection.properties);
    const held = hub.streams.get(publisher.path)?.position;
    const hasPart = held !== undefined && held.publishId === links.ticketOf(publisher)?.push?.publishId;
    const info = { epoch: publisher.epoch, [VERSION_PROPERTY]: VERSION, ...(hasPart && { sequence: held.sequence }) };
    wire.rtmp.acceptPublish(streamId, info);

    const options = { isVersion2, maxBytes: links.limits.batchBytes };
    const receiver = new LinkReceiver(endOf(wire), options, (batch) => publisher.writeBatch(batch));
    if (!isVersion2) return receiver;
    this.#ends.set(wire.connection, receiver);
    publisher.fetchEarlierWith((request) => receiver.fetchEarlier(request));
    return receiver;
  }

  acceptPull(viewer: Viewer, wire: Wire, streamId: number): void {
    const { hub, links, role } = this.#node;
    const { connection, rtmp, socket } = wire;
    const { from = 'another node', pull = 'gop' } = links.ticketOf(viewer) ?? {};
    const isVersion2 = speaksVersion2(connection.properties);
    const stream = hub.openStream(viewer.path);
    const sender = new LinkSender(endOf(wire), {
      stream,
      output: new SocketOutput(socket),
      streamId,
      chunkSize: rtmp.chunkSize,
      isVersion2,
      onShed: (...shed) => links.narrow.note(from, ...shed),
    });
    if (isVersion2) this.#ends.set(connection, sender);
    // The puller hangs up when it has read the end. If we did, a slow link would lose whatever is still on its way.
    const end = () => {
      reader?.close();
      sender.drain(() => rtmp.endPlay(streamId));
    };
    rtmp.acceptPlay(streamId, { [VERSION_PROPERTY]: VERSION });
    const reader = viewer.read(sender, {
      kind: 'pull',
      from: pull,
      whenBehind: 'wait',
      slowsPublisher: true,
      onOffline: end,
    });
    viewer.onClose(() => sender.close());
    viewer.onClose(links.list(from, sender));
    // It came for the last frames of a publish that is over.
    if (role === 'origin' && !hub.publisherOf(viewer.path)) end();
  }
}

function endOf({ rtmp }: Wire): LinkEnd {
  return {
    get bytesReceived() {
      return rtmp.bytesReceived;
    },
    call: (name, args) => rtmp.call(name, [null, ...args]),
  };
}
