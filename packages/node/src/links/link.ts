import { connect, type Socket } from 'node:net';
import { type ConnectionOptions, connect as connectTls } from 'node:tls';
import { Capability } from '@headwater/rtmp';
import { type Limits, RtmpClient, readBuffer, SocketOutput } from '@headwater/server';
import type { Batch, Stream } from '@headwater/stream';
import { keepAlive } from './keepalive.ts';
import { BatchDecoder, BatchEncoder, LINK_PROPERTY } from './wire-format.ts';

export interface LinkTarget {
  readonly host: string;
  readonly port: number;
  /** The stream name to ask for, with the ticket. */
  readonly name: string;
  /** Present if the port speaks TLS. The certificate is verified. */
  readonly tls?: Pick<ConnectionOptions, 'ca' | 'servername'> | undefined;
}

export interface LinkLimits extends Limits {
  readonly batchBytes: number;
}

/** A connection that this node has opened to another, which carries one stream's batches either way. */
export class Link {
  /** Resolves when the link has closed: to the error, or to undefined if either side ended it in good order. */
  readonly closed: Promise<Error | undefined>;
  /** Resolves if the other node asks to be left. The link works on until it is closed. */
  readonly askedToMove: Promise<void>;
  readonly #target: LinkTarget;
  readonly #limits: LinkLimits;
  readonly #client: RtmpClient;
  readonly #socket: Socket;
  #decoder: BatchDecoder | undefined;
  #encoder: BatchEncoder | undefined;
  #streamId = 0;
  #isDelivered = false;

  /** Starts connecting. Silence counts from now, so a node that accepts and never answers is given up too. */
  constructor(target: LinkTarget, limits: LinkLimits) {
    this.#target = target;
    this.#limits = limits;
    const callback = (length: number) => {
      client.receive(readBuffer.subarray(0, length), true);
      this.#decoder?.endOfInput();
      return true;
    };
    const options = { host: target.host, port: target.port, onread: { buffer: readBuffer, callback } };
    const socket = (target.tls ? connectTls({ ...options, ...target.tls }) : connect(options)).setNoDelay();
    this.#socket = socket;
    const client = new RtmpClient(socket, { limits });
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
    return this.#encoder?.bytes ?? 0;
  }

  /** Whether the publish has ended, and the other node has confirmed that it has all of it. */
  get isDelivered(): boolean {
    return this.#isDelivered;
  }

  /** Resolves once the other node has accepted. Batches may arrive before that. */
  async pull(onBatch: (batch: Batch) => void): Promise<void> {
    const decoder = new BatchDecoder(this.#limits.batchBytes, onBatch);
    this.#decoder = decoder;
    await this.#connect();
    await this.#client.play(this.#target.name, (kind, timestampMs, body) => decoder.write(kind, timestampMs, body));
  }

  /** Asks to publish, and resolves to the epoch that the other node gives. Nothing is sent until `send`. */
  async offer(): Promise<number> {
    await this.#connect();
    const { streamId, info } = await this.#client.publish(this.#target.name);
    if (typeof info.epoch !== 'number') throw new Error('the other server accepted a push without giving an epoch');
    this.#streamId = streamId;
    return info.epoch;
  }

  /** Sends all that `stream` remembers of the publish and then its every frame. The link closes once it is delivered. */
  send(stream: Stream): void {
    if (this.#client.closed) return;
    const reader = stream.read(this.#startEncoder(), {
      kind: 'push',
      from: 'window',
      whenBehind: 'wait',
      passive: true,
      slowsPublisher: true,
      onOffline: () => {
        reader.close();
        this.#finish();
      },
      onEnd: (error) => this.#client.close(error),
    });
    this.#client.once('close', () => reader.close());
  }

  /** The same for a publish that has already ended. */
  sendLast(batch: Batch): void {
    if (this.#client.closed) return;
    this.#startEncoder().write(batch);
    this.#finish();
  }

  close(): void {
    this.#client.close();
  }

  #startEncoder(): BatchEncoder {
    this.#encoder = new BatchEncoder(new SocketOutput(this.#socket), this.#streamId, this.#client.chunkSize);
    return this.#encoder;
  }

  /** The other node answers `deleteStream` when it has read everything before it. */
  #finish(): void {
    const client = this.#client;
    client.on('event', (event) => {
      if (event.kind !== 'status' || event.info.code !== 'NetStream.Unpublish.Success') return;
      this.#isDelivered = true;
      client.close();
    });
    client.protocol.deleteStream(this.#streamId);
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
