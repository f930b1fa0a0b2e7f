import { type AmfObject, type AmfValue, isAmfObject } from '@headwater/media';
import { answerServerGreeting, clientGreeting, HandshakeReader } from '../handshake/handshake.ts';
import { type Command, LIVE_OR_RECORDED, type StatusInfo } from '../message/command.ts';
import { encodeControl, UserControlType, userControl } from '../message/control.ts';
import { type EndpointOptions, RtmpEndpoint } from './endpoint.ts';
import type { ClientEvent } from './events.ts';

export interface ClientEndpointOptions extends EndpointOptions {
  /** Default `plain`. `digest` falls back to plain if the server does; `skip` is for a transport that has done it. */
  readonly handshake?: 'plain' | 'digest' | 'skip';
}

/** The client's side of one connection: bytes in, events out. Call `start`, wait for `ready`, then `connect`. */
export class ClientEndpoint extends RtmpEndpoint<ClientEvent> {
  readonly #style: 'plain' | 'digest' | 'skip';
  #handshake: HandshakeReader | undefined;
  #s1: Buffer | undefined;
  #live = false;

  constructor(options: ClientEndpointOptions) {
    super(options);
    const style = options.handshake ?? 'plain';
    this.#style = style;
    if (style === 'skip') return;
    this.#handshake = new HandshakeReader((s1) => {
      this.#s1 = s1;
      this.outbox.sendRaw(answerServerGreeting(s1, style));
    });
  }

  /** The server's first handshake packet, whose last 32 bytes are the key for SWF verification. */
  get s1(): Buffer | undefined {
    return this.#s1;
  }

  /** Opens the handshake. If that is skipped, returns `ready` at once. */
  start(): ClientEvent[] {
    if (this.#style === 'skip') return [{ kind: 'ready' }];
    this.outbox.sendRaw(clientGreeting(this.#style));
    return [];
  }

  /** Returns the transaction id of the coming `result`. */
  connect(properties: AmfObject, ...args: AmfValue[]): number {
    this.maySend = true;
    this.outbox.cork();
    try {
      this.outbox.send(encodeControl({ kind: 'setChunkSize', bytes: this.chunkSize }));
      return this.call('connect', [properties, ...args], { expectResult: true });
    } finally {
      this.outbox.flush();
    }
  }

  /** Returns the transaction id of the coming `result`, whose `args[1]` is the stream id. */
  createStream(): number {
    return this.call('createStream', [null], { expectResult: true });
  }

  publish(streamId: number, name: string): void {
    this.call('publish', [null, name, 'live'], { streamId });
  }

  /** `startMs` is -2000 for "live or else recorded", -1000 for "live only", or a position in a recording. */
  play(streamId: number, name: string, startMs = LIVE_OR_RECORDED, durationMs?: number): void {
    this.call('play', [null, name, startMs, ...(durationMs === undefined ? [] : [durationMs])], { streamId });
  }

  setBufferLength(streamId: number, lengthMs: number): void {
    this.outbox.send(userControl(UserControlType.setBufferLength, streamId, lengthMs));
  }

  deleteStream(streamId: number): void {
    this.call('deleteStream', [null, streamId]);
  }

  sendUserControl(type: number, data: Buffer): void {
    this.outbox.send(encodeControl({ kind: 'userControl', type, data }));
  }

  protected get live(): boolean {
    return this.#live;
  }

  /** A client takes media on any stream, and is live from the first of it. */
  protected mediaStreamFor(streamId: number): number {
    this.#live = true;
    return streamId;
  }

  protected onUserControl(type: number, data: Buffer): void {
    this.emit({ kind: 'userControl', type, data });
  }

  protected onBytes(bytes: Buffer, lend: boolean): void {
    const chunks = this.#handshake ? this.#handshake.read(bytes) : bytes;
    if (!chunks) return;
    if (this.#handshake) this.emit({ kind: 'ready' });
    this.#handshake = undefined;
    this.reader.read(chunks, lend);
  }

  protected onCommand(command: Command): void {
    const object = command.name === 'onStatus' ? command.args.findLast(isAmfObject) : undefined;
    if (!object) {
      this.emitCommand(command);
      return;
    }
    const info = asStatus(object);
    if (info.code === 'NetStream.Publish.Start') this.#live = true;
    this.emit({ kind: 'status', streamId: command.streamId, info });
  }
}

/** Fills in missing fields. Servers often omit the description, and sometimes the others. */
function asStatus(object: AmfObject): StatusInfo {
  const text = (value: AmfValue, fallback: string) => (typeof value === 'string' ? value : fallback);
  return Object.assign(object, {
    level: text(object.level, 'status'),
    code: text(object.code, ''),
    description: text(object.description, ''),
  });
}
