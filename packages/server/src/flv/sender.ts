import type { Duplex } from 'node:stream';
import { shuttingDown, toError } from '../refusal.ts';
import type { Hub } from '../sessions/hub.ts';
import type { SessionRequest } from '../sessions/session.ts';
import type { Viewer } from '../sessions/viewer.ts';
import { StallWatch } from '../sockets/stall.ts';
import { flvFormat } from './format.ts';
import type { Framing } from './framing.ts';
import { FlvOutput } from './output.ts';
import { promisedTracks } from './track-flags.ts';

export interface FlvSenderOptions {
  /** How long a viewer who has seen only audio or only video waits for the other. */
  readonly trackWaitMs: number;
}

const CHECK_MS = 250;

/** Serves viewers FLV on sockets whose HTTP or WebSocket handshake is the caller's business. */
export class FlvSender {
  readonly #hub: Hub;
  readonly #options: FlvSenderOptions;
  readonly #stalls = new Map<Viewer, StallWatch>();

  constructor(hub: Hub, options: FlvSenderOptions) {
    this.#hub = hub;
    this.#options = options;
    const timer = setInterval(() => this.#closeStalled(), CHECK_MS).unref();
    hub.onClose(() => {
      clearInterval(timer);
      // Or the hub would close them with no error, which tells a player that the stream is over.
      const farewell = shuttingDown();
      for (const viewer of this.#stalls.keys()) viewer.close(farewell);
    });
  }

  /** Resolves to a viewer that lasts no longer than `socket`, or to the reason why there is none. Never rejects. */
  async admit(request: SessionRequest, socket: Duplex): Promise<Viewer | Error> {
    const viewer = this.#hub.createViewer(request);
    const leave = () => viewer.close();
    socket.once('close', leave);
    // A refused client may use its connection again.
    viewer.onClose(() => socket.off('close', leave));
    try {
      promisedTracks(request.query);
    } catch (error) {
      viewer.close(toError(error));
    }
    if (await this.#hub.admitViewer(viewer)) return viewer;
    return new Promise((resolve) => viewer.onClose((error) => resolve(error ?? new Error('the viewer has left'))));
  }

  /** Writes the body. Close listeners that are added after this call run when its last byte has been written. */
  send(viewer: Viewer, socket: Duplex, framing: Framing): void {
    const output = new FlvOutput(viewer, socket, framing, this.#options.trackWaitMs);
    this.#stalls.set(viewer, new StallWatch(socket, this.#hub.limits.viewerStallMs));
    viewer.onClose(() => {
      this.#stalls.delete(viewer);
      output.release();
    });
    viewer.start(output, flvFormat(framing));
  }

  #closeStalled(): void {
    const nowMs = performance.now();
    for (const [viewer, stall] of this.#stalls) {
      const error = stall.check(nowMs);
      if (error) viewer.close(error);
    }
  }
}
