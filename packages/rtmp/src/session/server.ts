import { type AmfObject, type AmfValue, GrowingBuffer, isAmfObject, LimitError, ProtocolError } from '@headwater/media';
import { answerClientGreeting, HandshakeReader } from '../handshake/handshake.ts';
import {
  Capability,
  type Command,
  capabilitiesOf,
  enhancedSupport,
  LIVE_OR_RECORDED,
  resultMessage,
  type StatusInfo,
  statusMessage,
} from '../message/command.ts';
import { encodeControl, UserControlType, userControl } from '../message/control.ts';
import { type EndpointOptions, RtmpEndpoint } from './endpoint.ts';
import type { ServerEvent, ServerRequest } from './events.ts';
import { StreamTable } from './stream-table.ts';

export interface ServerEndpointOptions extends EndpointOptions {
  /** Set when the transport has done the handshake. */
  readonly skipHandshake?: boolean;
}

const MAX_HELD_BYTES = 4 * 1024 * 1024;
const WINDOW_BYTES = 5_000_000;
const NEEDS_CONNECTION = new Set(['createStream', 'publish', 'play']);

/** The server's side of one connection: bytes in, events out. */
export class ServerEndpoint extends RtmpEndpoint<ServerEvent> {
  readonly #streams = new StreamTable(this.limits.streamsPerConnection);
  #handshake: HandshakeReader | undefined;
  #connectTransactionId = 0;
  #capabilities = 0;
  /** The request that awaits its answer. */
  #request: ServerRequest | undefined;
  /** Input not yet parsed, from a request until `resume`. */
  #held: GrowingBuffer | undefined;

  constructor(options: ServerEndpointOptions) {
    super(options);
    this.reader.expectsMedia = false;
    if (!options.skipHandshake) {
      this.#handshake = new HandshakeReader((c1) => this.outbox.sendRaw(answerClientGreeting(c1)));
    }
  }

  /** Input that waits for `resume`. More than 4 MiB is an error, so stop reading well before. */
  get heldBytes(): number {
    return this.#held?.length ?? 0;
  }

  get supportsReconnect(): boolean {
    return (this.#capabilities & Capability.reconnect) !== 0;
  }

  /** Parses the input held since the last request. Does nothing while that request is unanswered. */
  resume(): ServerEvent[] {
    const held = this.#held;
    if (!held || this.#request) return [];
    this.#held = undefined;
    return this.collect(() => {
      const rest = this.reader.read(held.contents());
      if (rest) this.#held = new GrowingBuffer(rest);
    });
  }

  /** `properties` are added to those of the result, which state our Enhanced RTMP support. */
  acceptConnect(properties: AmfObject = {}): void {
    this.#takeRequest('connect');
    this.maySend = true;
    this.outbox.send(
      this.announceWindow(WINDOW_BYTES),
      encodeControl({ kind: 'peerBandwidth', bytes: WINDOW_BYTES }),
      encodeControl({ kind: 'setChunkSize', bytes: this.chunkSize }),
      resultMessage(this.#connectTransactionId, true, [
        // Some encoders look for a Flash Media Server version here.
        { fmsVer: 'FMS/3,0,1,123', capabilities: 31, ...enhancedSupport(), ...properties },
        { ...status('NetConnection.Connect.Success', 'Connection succeeded.'), objectEncoding: 0 },
      ]),
    );
  }

  /** Later input is ignored. Flush, then close the connection. */
  refuseConnect(code: string, description: string): void {
    this.#takeRequest('connect');
    this.ended = true;
    this.#held = undefined;
    this.outbox.send(resultMessage(this.#connectTransactionId, false, [null, { level: 'error', code, description }]));
  }

  /** `info` is added to the status. */
  acceptPublish(streamId: number, info: AmfObject = {}): void {
    this.#begin('publish', streamId, { ...status('NetStream.Publish.Start', 'Publishing.'), ...info });
  }

  /** `info` is added to the status. Send media only after this: librtmp drops what comes before. */
  acceptPlay(streamId: number, info: AmfObject = {}): void {
    this.#begin('play', streamId, { ...status('NetStream.Play.Start', 'Playing.'), ...info });
  }

  /** Refuses a publish or play, or ends one that was accepted. No `closeStream` event follows. */
  refuse(streamId: number, code: string, description: string): void {
    if (this.#request?.kind !== 'connect' && this.#request?.streamId === streamId) this.#request = undefined;
    this.#streams.release(streamId);
    this.sendStatus(streamId, { level: 'error', code, description });
  }

  sendStatus(streamId: number, info: StatusInfo): void {
    this.outbox.send(statusMessage(streamId, info));
  }

  /** Tells a player that the stream is over. No `closeStream` event follows. */
  endPlay(streamId: number): void {
    if (this.#request?.kind === 'play' && this.#request.streamId === streamId) this.#request = undefined;
    this.#streams.release(streamId);
    // GStreamer ends on the control event; FFmpeg and librtmp end on the status.
    this.outbox.send(
      userControl(UserControlType.streamEof, streamId),
      statusMessage(streamId, status('NetStream.Play.Stop', 'The stream has ended.')),
    );
  }

  /** Asks the client to connect again, to `tcUrl` if given. See `supportsReconnect`. */
  requestReconnect(tcUrl?: string): void {
    const info = status('NetConnection.Connect.ReconnectRequest', 'Please reconnect.');
    this.sendStatus(0, tcUrl === undefined ? info : { ...info, tcUrl });
  }

  protected get live(): boolean {
    return this.reader.expectsMedia;
  }

  protected mediaStreamFor(streamId: number): number | undefined {
    return this.#streams.publishFor(streamId);
  }

  /** A player's buffer length changes nothing about a live stream. */
  protected onUserControl(): void {}

  protected onBytes(bytes: Buffer, lend: boolean): void {
    const chunks = this.#handshake ? this.#handshake.read(bytes) : bytes;
    if (!chunks) return;
    this.#handshake = undefined;
    const unparsed = this.#held ? chunks : this.reader.read(chunks, lend);
    if (!unparsed) return;
    const total = this.heldBytes + unparsed.length;
    if (total > MAX_HELD_BYTES) {
      throw new LimitError(`${total} bytes sent before a request was answered is over the limit of ${MAX_HELD_BYTES}`);
    }
    this.#held = (this.#held ?? new GrowingBuffer()).append(unparsed);
  }

  protected onCommand(command: Command): void {
    const { name, transactionId, streamId, args } = command;
    if (name !== 'connect' && !this.maySend) {
      if (NEEDS_CONNECTION.has(name)) throw new ProtocolError(`${name} came before connect`);
      return;
    }
    switch (name) {
      case 'connect':
        this.#onConnect(command);
        break;
      case 'createStream':
        this.outbox.send(resultMessage(transactionId, true, [null, this.#streams.create()]));
        break;
      case 'publish':
      case 'play':
        this.#onStart(name, command);
        break;
      case 'pause':
      case 'pauseRaw':
        this.#onPause(streamId, args[1]);
        break;
      case 'receiveAudio':
      case 'receiveVideo':
        this.#onReceive(streamId, name === 'receiveAudio' ? 'audio' : 'video', args[1]);
        break;
      case 'closeStream':
        this.#close(streamId);
        break;
      case 'deleteStream':
        this.#onDeleteStream(command);
        break;
      default:
        this.#onOtherCall(command);
    }
  }

  /** Answers legacy Flash Media Server calls, since some devices stall otherwise. Any other call becomes an event. */
  #onOtherCall(command: Command): void {
    const { transactionId, args } = command;
    const name = typeof args[1] === 'string' ? args[1] : '';
    switch (command.name) {
      case 'FCPublish':
        this.call('onFCPublish', [null, status('NetStream.Publish.Start', name)]);
        this.emit({ kind: 'fcPublish', name });
        break;
      case 'FCUnpublish':
        this.call('onFCUnpublish', [null, status('NetStream.Unpublish.Success', name)]);
        this.#close(this.#streams.findPublished(name));
        break;
      case 'FCSubscribe':
        this.call('onFCSubscribe', [null, status('NetStream.Play.Start', name)]);
        break;
      case 'FCUnsubscribe': // `onFCUnsubscribe` would make librtmp close the connection.
      case 'releaseStream':
      case '_checkbw':
      case 'checkBandwidth':
        break;
      case 'getStreamLength':
        this.answer(transactionId, true, [null, 0]);
        return;
      default:
        this.emitCommand(command);
        return;
    }
    this.answer(transactionId, true, [null, undefined]);
  }

  #onConnect({ transactionId, args: [properties, ...args] }: Command): void {
    if (this.maySend) throw new ProtocolError('connect came a second time');
    if (!isAmfObject(properties)) throw new ProtocolError('connect has no command object');
    this.#connectTransactionId = transactionId;
    this.#capabilities = capabilitiesOf(properties);
    this.#ask({ kind: 'connect', properties, args });
  }

  #onStart(kind: 'publish' | 'play', { streamId, args: [, given, start, duration, reset] }: Command): void {
    const wasInUse = this.#streams.useOf(streamId) !== undefined;
    this.#close(streamId);
    // Flash stops a stream by starting it again with false, or null, for a name.
    if (given === false || (wasInUse && typeof given !== 'string')) return;
    this.#streams.open(streamId);
    const name = typeof given === 'string' || typeof given === 'number' ? String(given) : '';
    const startMs = typeof start === 'number' && Number.isFinite(start) ? start : LIVE_OR_RECORDED;
    const request = { streamId, name, args: [start, duration, reset] };
    this.#ask(kind === 'play' ? { kind, ...request, startMs } : { kind, ...request });
  }

  #onPause(streamId: number, flag: AmfValue): void {
    if (this.#streams.useOf(streamId)?.role !== 'play') return;
    const paused = Boolean(flag);
    const info = paused ? status('NetStream.Pause.Notify', 'Paused.') : status('NetStream.Unpause.Notify', 'Playing.');
    this.sendStatus(streamId, info);
    this.emit({ kind: 'pause', streamId, paused });
  }

  /**
   * A player may send `receiveAudio` or `receiveVideo` before `play`, so the event is emitted for an idle stream too.
   */
  #onReceive(streamId: number, frameKind: 'audio' | 'video', flag: AmfValue): void {
    this.#streams.open(streamId);
    this.emit({ kind: 'receive', streamId, frameKind, enabled: Boolean(flag) });
  }

  #onDeleteStream({ streamId, args: [, target] }: Command): void {
    // GStreamer gives the stream's name in place of its id.
    const named = typeof target === 'string' ? this.#streams.findPublished(target) : undefined;
    const id = typeof target === 'number' ? target : (named ?? streamId);
    this.#close(id);
    this.#streams.delete(id);
  }

  #ask(request: ServerRequest): void {
    this.#request = request;
    this.reader.stop();
    this.emit(request);
  }

  #takeRequest(kind: ServerRequest['kind'], streamId?: number): ServerRequest {
    const request = this.#request;
    if (request?.kind !== kind || (request.kind !== 'connect' && request.streamId !== streamId)) {
      throw new Error(`no such ${kind} request is waiting for an answer`);
    }
    this.#request = undefined;
    return request;
  }

  #begin(role: 'publish' | 'play', streamId: number, info: StatusInfo): void {
    const request = this.#takeRequest(role, streamId);
    this.#streams.assign(streamId, { role, name: 'name' in request ? request.name : '' });
    if (role === 'publish') this.reader.expectsMedia = true;
    this.outbox.send(userControl(UserControlType.streamBegin, streamId), statusMessage(streamId, info));
  }

  #close(streamId: number | undefined): void {
    if (streamId === undefined) return;
    const use = this.#streams.release(streamId);
    if (!use) return;
    if (use.role === 'publish') this.sendStatus(streamId, status('NetStream.Unpublish.Success', 'Unpublished.'));
    this.emit({ kind: 'closeStream', streamId });
  }
}

function status(code: string, description: string): StatusInfo {
  return { level: 'status', code, description };
}
