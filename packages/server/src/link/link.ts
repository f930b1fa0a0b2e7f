import { connect, type Socket } from 'node:net';
import { type ConnectionOptions, connect as connectTls } from 'node:tls';
import { Capability } from '@headwater/rtmp';
import type { Batch, Stream } from '@headwater/stream';
import { RtmpClient } from '../client/client.ts';
import type { Hub } from '../sessions/hub.ts';
import { readBuffer } from '../sockets/input.ts';
import { SocketOutput } from '../sockets/output.ts';
import { BatchReader, BatchWriter } from './batch-codec.ts';
import { keepAlive, LINK_PROPERTY } from './keepalive.ts';

export interface LinkTarget {
  readonly host: string;
  readonly port: number;
  /** The stream name to ask for, with whatever the other server needs to admit a link. */
  readonly name: string;
  /** Present if the port speaks TLS. The certificate is verified. */
  readonly tls?: Pick<ConnectionOptions, 'ca' | 'servername'> | undefined;
}

/** A connection to another Headwater server that carries one stream's frames with their positions, either way. */
export class Link {
  /** Resolves when the link has closed: to the error, or to undefined if either side ended it in good order. */
  readonly closed: Promise<Error | undefined>;
  /** Resolves if the other server asks to be left. The link works on until it is closed. */
  readonly askedToMove: Promise<void>;
  readonly #target: LinkTarget;
  readonly #hub: Hub;
  readonly #client: RtmpClient;
  readonly #socket: Socket;
  #reader: BatchReader | undefined;
  #writer: BatchWriter | undefined;
  #streamId = 0;

  /** Starts connecting. Silence counts from now, so a server that accepts and never answers is given up too. */
  constructor(server: { readonly hub: Hub }, target: LinkTarget) {
    this.#target = target;
    this.#hub = server.hub;
    const callback = (length: number) => {
      client.receive(readBuffer.subarray(0, length), true);
      this.#reader?.keep();
      return true;
    };
    const options = { host: target.host, port: target.port, onread: { buffer: readBuffer, callback } };
    const socket = (target.tls ? connectTls({ ...options, ...target.tls }) : connect(options)).setNoDelay();
    this.#socket = socket;
    const client = new RtmpClient(socket, { limits: server.hub.limits });
    this.#client = client;
    this.closed = new Promise((resolve) => client.once('close', resolve));
    this.askedToMove = new Promise((resolve) => client.once('reconnectRequest', () => resolve()));
    client.once('streamEnd', () => client.close());
    client.once('close', keepAlive(client, client));
  }

  get bytesReceived(): number {
    return this.#client.bytesReceived;
  }

  get bytesSent(): number {
    return this.#writer?.bytes ?? 0;
  }

  /** Resolves once the other server has accepted. Batches may arrive before that. */
  async pull(onBatch: (batch: Batch) => void): Promise<void> {
    const reader = new BatchReader(this.#hub.batchBytes, onBatch);
    this.#reader = reader;
    await this.#connect();
    await this.#client.play(this.#target.name, (kind, timestampMs, body) => reader.write(kind, timestampMs, body));
  }

  /** Asks to publish, and resolves to the epoch that the other server gives. Nothing is sent until `send`. */
  async offer(): Promise<number> {
    await this.#connect();
    const { streamId, info } = await this.#client.publish(this.#target.name);
    if (typeof info.epoch !== 'number') throw new Error('the other server accepted a push without giving an epoch');
    this.#streamId = streamId;
    return info.epoch;
  }

  /** Sends all that `stream` remembers of the publish and then its every frame. The link closes when the publish ends. */
  send(stream: Stream): void {
    const client = this.#client;
    if (client.closed) return;
    const writer = new BatchWriter(new SocketOutput(this.#socket), this.#streamId, client.chunkSize);
    this.#writer = writer;
    client.once(
      'close',
      stream.follow(writer, 'window', () => client.close()),
    );
  }

  close(): void {
    this.#client.close();
  }

  #connect(): Promise<void> {
    const { host, port } = this.#target;
    return this.#client.connect({
      app: '',
      tcUrl: `rtmp://${host}:${port}`,
      capsEx: Capability.reconnect | Capability.multitrack,
      [LINK_PROPERTY]: true,
    });
  }
}
