import type { Duplex } from 'node:stream';
import { onAbort, type SessionRequest, shuttingDown, toError, type Viewer } from '@headwater/hub';
import { StallWatch } from '@headwater/server';
import type { ProtocolHost } from '../../protocol.ts';
import { type Framing, flvFormat } from './format.ts';
import { FlvOutput } from './output.ts';
import { checkQuery, playableAudioCodecs } from './track-flags.ts';

const CHECK_MS = 250;

/** Serves viewers FLV on sockets whose HTTP or WebSocket handshake is the caller's business. */
export class FlvSender {
  readonly #node: ProtocolHost;
  readonly #stalls = new Map<Viewer, StallWatch>();

  constructor(node: ProtocolHost) {
    this.#node = node;
    const timer = setInterval(() => this.#closeStalled(), CHECK_MS).unref();
    onAbort(node.closing, () => {
      clearInterval(timer);
      // Or the hub would close them with no error, which tells a player that the stream is over.
      const farewell = shuttingDown();
      for (const viewer of this.#stalls.keys()) viewer.close(farewell);
    });
  }

  /** Resolves to a viewer that lasts no longer than `socket`, or to the reason why there is none. Never rejects. */
  admit(request: SessionRequest, socket: Duplex): Promise<Viewer | Error> {
    const created = (viewer: Viewer) => {
      const leave = () => viewer.close();
      socket.once('close', leave);
      // A refused client may use its connection again.
      viewer.onClose(() => socket.off('close', leave));
      try {
        checkQuery(request.query);
      } catch (error) {
        viewer.close(toError(error));
      }
    };
    return this.#node.admitViewer(request, { created }).catch(toError);
  }

  /** Writes the body. Close listeners that are added after this call run when its last byte has been written. */
  send(viewer: Viewer, socket: Duplex, framing: Framing): void {
    const { settings, limits } = this.#node;
    const output = new FlvOutput(viewer, socket, framing, settings.flv.trackWaitMs);
    this.#stalls.set(viewer, new StallWatch(socket, limits.viewerStallMs));
    viewer.onClose(() => {
      this.#stalls.delete(viewer);
      output.release();
    });
    const format = flvFormat(framing, playableAudioCodecs(viewer.query));
    viewer.read(output, { from: 'gop', whenBehind: 'shed', format });
  }

  #closeStalled(): void {
    const nowMs = performance.now();
    for (const [viewer, stall] of this.#stalls) {
      const error = stall.check(nowMs);
      if (error) viewer.close(error);
    }
  }
}
