import { connect, type Socket } from 'node:net';
import { type Frame, LimitError } from '@headwater/media';
import { FrameMaker } from '../frames/frame-maker.ts';
import { BaichuanDemuxer } from '../packets/demuxer.ts';
import { AacEncoder } from '../sound/aac-encoder.ts';
import { type CameraAddress, parseCameraUrl } from './address.ts';
import { CameraProtocol } from './protocol.ts';

const WAKING_PAUSE_MS = 1000;
const STOP_WAIT_MS = 2000;
const MAX_UNSENT_BYTES = 64 * 1024;

export interface PlayCameraOptions {
  readonly signal: AbortSignal;
  /** The frame is the caller's to keep. Not called once `signal` has aborted. If it throws, the connection fails. */
  onFrame(frame: Frame): void;
  /** The time allowed for connecting and logging in. Default 10 s. */
  readonly loginTimeoutMs?: number;
  /** The time allowed with no frame, even if keepalives are answered. Default 30 s. */
  readonly silenceTimeoutMs?: number;
  /** Default 5 s. */
  readonly keepaliveMs?: number;
}

/**
 * Plays a camera's stream over one connection, with timestamps that start at 0. Resolves once `signal` has aborted and
 * the camera has been told to stop. Any other end rejects, with a `CameraLoginError` if the credentials were refused.
 */
export async function playCamera(url: string, options: PlayCameraOptions): Promise<void> {
  const address = parseCameraUrl(url);
  if (!options.signal.aborted) await new CameraConnection(address, options).closed;
}

class CameraConnection {
  readonly closed: Promise<void>;
  readonly #options: PlayCameraOptions;
  readonly #socket: Socket;
  readonly #protocol: CameraProtocol;
  readonly #demuxer = new BaichuanDemuxer();
  readonly #frames = new FrameMaker(new AacEncoder());
  /** One timer that limits, in turn, the login, the wait for each frame, and the reply to the stop request. */
  #deadline: NodeJS.Timeout;
  #keepalive: NodeJS.Timeout | undefined;
  #retry: NodeJS.Timeout | undefined;
  #isEnding = false;
  #failure: unknown;

  constructor(address: CameraAddress, options: PlayCameraOptions) {
    const { signal, loginTimeoutMs = 10_000 } = options;
    this.#options = options;
    this.#socket = connect({ host: address.host, port: address.port, noDelay: true });
    this.#protocol = new CameraProtocol(address, (bytes) => this.#send(bytes));
    this.#deadline = this.#failAfter(loginTimeoutMs, 'did not complete a login');

    const onAbort = () => this.#end();
    signal.addEventListener('abort', onAbort);
    this.#socket.on('connect', () => this.#protocol.greet());
    this.#socket.on('data', (bytes) => this.#receive(bytes));
    this.#socket.on('error', (cause) => {
      // A name with several addresses fails with an AggregateError, which has a code and no message.
      const reason = cause.message || (cause as NodeJS.ErrnoException).code;
      this.#end(new Error(`the connection to the camera failed: ${reason}`, { cause }));
    });
    this.closed = new Promise((resolve, reject) => {
      this.#socket.on('close', () => {
        signal.removeEventListener('abort', onAbort);
        this.#end(new Error('the camera closed the connection'));
        this.#clearTimers();
        if (this.#failure === undefined) resolve();
        else reject(this.#failure);
      });
    });
  }

  #send(bytes: Buffer): void {
    this.#socket.write(bytes);
    if (this.#socket.writableLength <= MAX_UNSENT_BYTES) return;
    this.#socket.destroy(new LimitError(`over ${MAX_UNSENT_BYTES} bytes wait for the camera to read them`));
  }

  #receive(bytes: Buffer): void {
    try {
      for (const event of this.#protocol.receive(bytes)) {
        if (event.kind === 'media') this.#deliver(event.bytes);
        else if (event.kind === 'loggedIn') this.#start();
        else if (event.kind === 'stopped') this.#socket.destroy();
        else if (event.kind === 'notReady') this.#retryPreview();
      }
    } catch (error) {
      if (this.#isEnding) this.#socket.destroy();
      else this.#end(error);
    }
  }

  #start(): void {
    const { silenceTimeoutMs = 30_000, keepaliveMs = 5000 } = this.#options;
    clearTimeout(this.#deadline);
    this.#deadline = this.#failAfter(silenceTimeoutMs, 'sent no usable media');
    this.#keepalive = setInterval(() => this.#protocol.keepAlive(), keepaliveMs);
    this.#protocol.startPreview();
  }

  #retryPreview(): void {
    this.#retry = setTimeout(() => this.#protocol.startPreview(), WAKING_PAUSE_MS);
  }

  #deliver(bytes: Buffer): void {
    for (const packet of this.#demuxer.push(bytes)) {
      for (const frame of this.#frames.convert(packet)) {
        if (this.#isEnding) return;
        this.#deadline.refresh();
        this.#options.onFrame(frame);
      }
    }
  }

  /**
   * Only the first call has an effect. The preview is stopped even after a failure, because a camera can block an
   * abandoned stream for minutes.
   */
  #end(failure?: unknown): void {
    if (this.#isEnding) return;
    this.#isEnding = true;
    this.#failure = failure;
    this.#clearTimers();
    if (this.#socket.writable && this.#protocol.stopPreview()) {
      this.#deadline = setTimeout(() => this.#socket.destroy(), STOP_WAIT_MS);
    } else {
      this.#socket.destroy();
    }
  }

  #failAfter(timeoutMs: number, problem: string): NodeJS.Timeout {
    return setTimeout(() => this.#end(new Error(`the camera ${problem} in ${timeoutMs} ms`)), timeoutMs);
  }

  #clearTimers(): void {
    clearTimeout(this.#deadline);
    clearInterval(this.#keepalive);
    clearTimeout(this.#retry);
  }
}
