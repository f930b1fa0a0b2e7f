import type { AmfObject } from '@headwater/media';
import type { ClientEvent } from '@headwater/rtmp';
import { type Limits, SocketOutput } from '@headwater/server';
import type { BackfillRequest, Batch, Position, Reader, Stream } from '@headwater/stream';
import { type ConnectionListener, LinkConnection, type LinkTarget, STREAM_ID } from './connection.ts';
import { keepAlive } from './keepalive.ts';
import { LinkReceiver } from './receiver.ts';
import { LinkSender, type SenderOptions } from './sender.ts';
import { isCount, speaksVersion2 } from './wire-format.ts';

export interface LinkLimits extends Limits {
  readonly batchBytes: number;
}

export interface LinkOptions {
  readonly target: LinkTarget;
  readonly limits: LinkLimits;
  /** Gives the stream name to ask for, with its ticket. */
  name(): string;
  /** A guess, for the time until the link has measured its own. */
  readonly expectedRoundTripMs: number;
}

/** A connection that this node has opened to another, which carries one stream either way. */
export abstract class Link {
  /** Resolves when the link has closed: to the error, or to undefined if either side ended it in good order. */
  readonly closed: Promise<Error | undefined>;
  /** Resolves if the other node asks to be left. The link works on until it is closed. */
  readonly askedToMove: Promise<void>;
  /** Resolves if nothing has come for so long that another link should be tried. This one may yet recover. */
  readonly wentSilent: Promise<void>;
  protected readonly connection: LinkConnection;
  protected readonly limits: LinkLimits;
  protected isVersion2 = false;
  #onAskedToMove = () => {};
  #isAnswering = false;
  #hasGoneSilent = false;

  /** Starts connecting. Silence counts from now, so a node that accepts and never answers is given up too. */
  constructor(verb: 'play' | 'publish', { target, limits, name, expectedRoundTripMs }: LinkOptions) {
    let onClosed: ConnectionListener['closed'] = () => {};
    let onSilent = () => {};
    this.limits = limits;
    this.closed = new Promise((resolve) => {
      onClosed = resolve;
    });
    this.askedToMove = new Promise((resolve) => {
      this.#onAskedToMove = resolve;
    });
    this.wentSilent = new Promise((resolve) => {
      onSilent = resolve;
    });
    const connection = new LinkConnection(target, limits, {
      request: () => ({ verb, name: name() }),
      event: (event) => this.#handle(event),
      endOfInput: () => this.endOfInput(),
      closed: (error) => {
        stopKeepAlive();
        this.release();
        onClosed(error);
      },
    });
    this.connection = connection;
    const link = this;
    const stopKeepAlive = keepAlive({
      get bytesReceived() {
        return connection.bytesReceived;
      },
      get roundTripMs() {
        return connection.roundTripMs || expectedRoundTripMs;
      },
      get isPatient() {
        return link.isVersion2;
      },
      sendKeepAlive: () => {
        if (!(this.isVersion2 && this.sendKeepAlive()) && this.#isAnswering) connection.rtmp.ping(0);
      },
      suspect: () => {
        this.#hasGoneSilent = true;
        onSilent();
      },
      close: (error) => connection.close(error),
    });
  }

  get bytesReceived(): number {
    return this.connection.bytesReceived;
  }

  get bytesSent(): number {
    return 0;
  }

  /** Whether it is open, and has never been in doubt. */
  get isSound(): boolean {
    return !this.connection.isClosed && !this.#hasGoneSilent;
  }

  /** A link that is sound still delivers what has been written. Any other is reset. */
  close(): void {
    this.connection.close(this.isSound ? undefined : new Error('the link was given up'));
  }

  protected abstract accepted(info: AmfObject): void;
  protected abstract handle(event: ClientEvent): void;
  /** False if this end has no keepalive of its own yet. */
  protected abstract sendKeepAlive(): boolean;
  protected endOfInput(): void {}
  protected release(): void {}

  #handle(event: ClientEvent): void {
    this.#isAnswering = true;
    const code = event.kind === 'status' ? event.info.code : undefined;
    if (event.kind === 'status' && (code === 'NetStream.Play.Start' || code === 'NetStream.Publish.Start')) {
      this.isVersion2 = speaksVersion2(event.info);
      this.accepted(event.info);
    } else if (code === 'NetConnection.Connect.ReconnectRequest') {
      this.#onAskedToMove();
    } else {
      this.handle(event);
    }
  }
}

/** A link that brings a stream here. */
export class PullLink extends Link {
  readonly #onBatch: (batch: Batch) => void;
  #receiver: LinkReceiver | undefined;

  constructor(options: LinkOptions, onBatch: (batch: Batch) => void) {
    super('play', options);
    this.#onBatch = onBatch;
  }

  /** Returns false if the other node is of a release that cannot be asked. */
  fetchEarlier(request: BackfillRequest): boolean {
    if (this.isVersion2) this.#receiver?.fetchEarlier(request);
    return this.isVersion2;
  }

  protected accepted(): void {
    const options = { isVersion2: this.isVersion2, maxBytes: this.limits.batchBytes };
    this.#receiver = new LinkReceiver(this.connection, options, this.#onBatch);
  }

  protected handle(event: ClientEvent): void {
    if (event.kind === 'media') this.#receiver?.write(event.frameKind, event.timestampMs, event.body);
    else if (event.kind === 'status' && event.info.code === 'NetStream.Play.Stop') this.connection.close();
  }

  protected override endOfInput(): void {
    this.#receiver?.endOfInput();
  }

  protected sendKeepAlive(): boolean {
    this.#receiver?.keepAlive();
    return true;
  }
}

/** A link that takes a publish to an origin. */
export class PushLink extends Link {
  /** Resolves to the epoch that the origin gives. Nothing is sent until `send`. */
  readonly offered: Promise<number>;
  readonly #onShed: SenderOptions['onShed'];
  readonly #onSending: (sender: LinkSender) => void;
  #onAccepted: (epoch: number) => void = () => {};
  /** The position after the last frame of this publish that the origin already had. */
  #originSequence: number | undefined;
  #sender: LinkSender | undefined;
  #reader: Reader | undefined;
  #hasEnded = false;
  #isConfirmed = false;

  constructor(options: LinkOptions, onShed: SenderOptions['onShed'], onSending: (sender: LinkSender) => void) {
    super('publish', options);
    this.#onShed = onShed;
    this.#onSending = onSending;
    this.offered = new Promise((resolve, reject) => {
      this.#onAccepted = resolve;
      void this.closed.then((error) => reject(error ?? new Error('the connection was closed')));
    });
  }

  override get bytesSent(): number {
    return this.#sender?.bytes ?? 0;
  }

  /** Whether the publish has ended, and the origin has confirmed that it has all of it. */
  get isDelivered(): boolean {
    return this.#hasEnded && this.#isConfirmed;
  }

  /**
   * Sends the publish from where the origin needs it, or else from `from`. The origin asks for anything older that it
   * turns out to lack. The link closes once the publish is delivered.
   */
  send(stream: Stream, publishId: string, from: Position | undefined): void {
    if (this.connection.isClosed) return;
    const needed = this.#originSequence === undefined ? from : { publishId, sequence: this.#originSequence };
    this.#reader = stream.read(this.#startSender(stream), {
      kind: 'push',
      from: (this.isVersion2 && needed) || 'window',
      whenBehind: 'wait',
      passive: true,
      slowsPublisher: true,
      onOffline: () => this.#finish(true),
      onEnd: (error) => this.connection.close(error),
    });
  }

  /** The same for a publish that has already ended. */
  sendLast(stream: Stream, tail: Batch): void {
    if (this.connection.isClosed) return;
    this.#startSender(stream).write(tail);
    this.#finish(true);
  }

  /** Stops sending, and gives the position from which another link must go on. What is on its way still arrives. */
  handOver(): Position | undefined {
    const sender = this.#sender;
    if (!sender || !this.isSound) {
      this.close();
      return sender?.acked;
    }
    sender.dropQueue();
    this.#finish(false);
    return sender.sent;
  }

  protected accepted({ epoch, sequence }: AmfObject): void {
    if (typeof epoch !== 'number') throw new Error('the other server accepted a push without giving an epoch');
    this.#originSequence = isCount(sequence) ? sequence : undefined;
    this.#onAccepted(epoch);
  }

  protected handle(event: ClientEvent): void {
    if (event.kind === 'call') this.#sender?.called(event.name, event.args.slice(1));
    if (event.kind !== 'status' || event.info.code !== 'NetStream.Unpublish.Success') return;
    this.#isConfirmed = true;
    this.connection.close();
  }

  protected sendKeepAlive(): boolean {
    this.#sender?.keepAlive();
    return this.#sender !== undefined;
  }

  protected override release(): void {
    this.#reader?.close();
    this.#sender?.close();
  }

  #startSender(stream: Stream): LinkSender {
    const { connection, isVersion2 } = this;
    const chunking = { streamId: STREAM_ID, chunkSize: connection.rtmp.chunkSize };
    const output = new SocketOutput(connection.socket);
    this.#sender = new LinkSender(connection, { stream, output, ...chunking, isVersion2, onShed: this.#onShed });
    this.#onSending(this.#sender);
    return this.#sender;
  }

  /** The origin answers `deleteStream` when it has read everything before it. */
  #finish(hasEnded: boolean): void {
    this.#hasEnded = hasEnded;
    this.#reader?.close();
    this.#sender?.drain(() => this.connection.rtmp.deleteStream(STREAM_ID));
  }
}
