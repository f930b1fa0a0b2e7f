import type { OutputWatch } from '@headwater/stream';
import { DirectWriter, handedOverBytes, reset } from './internals.ts';
import { QueueWatch } from './kernel-queues.ts';
import type { SharedBytes } from './shared-bytes.ts';
import { noteKernelQueue } from './stall.ts';

const NOTHING = Buffer.alloc(0);

/** A socket as the place where a viewer's bytes go. */
export class SocketOutput extends DirectWriter {
  writtenBytes = 0;

  /** What the kernel does not take at once waits in the socket's queue. */
  write(bytes: SharedBytes): void {
    this.writtenBytes += bytes.length;
    const written = this.writeDirectly(bytes);
    if (written < bytes.length && this.socket.writable) this.socket.write(bytes.keep().subarray(written));
  }

  /** Never calls back if the socket closes first. */
  whenDrained(callback: () => void): void {
    // Writes finish in order, so an empty one marks the end of the queue. 'drain' only follows a queue of some size.
    if (this.socket.writable) this.socket.write(NOTHING, (error) => error || callback());
  }

  watch(listener: (takenBytes: number, isExact: boolean) => void): OutputWatch {
    const { socket } = this;
    let [acceptedBytes, takenBytes, hadQueue] = [0, Number.NEGATIVE_INFINITY, false];
    const countAccepted = () => this.writtenBytes - this.backlogBytes + handedOverBytes(socket);
    const watch = new QueueWatch(socket, {
      // Counted first, so that what is written during a reading can make the viewer seem slower, but never seem to move.
      willRead: () => {
        acceptedBytes = countAccepted();
      },
      read(queuedBytes) {
        // A reading takes a busy node a second, by which a viewer that had taken everything would seem to be behind.
        if (!queuedBytes) acceptedBytes = countAccepted();
        if (queuedBytes === undefined) {
          noteKernelQueue(socket, false);
          return listener(acceptedBytes, false);
        }
        noteKernelQueue(socket, hadQueue && queuedBytes > 0 && acceptedBytes - queuedBytes <= takenBytes);
        hadQueue = queuedBytes > 0;
        takenBytes = Math.max(takenBytes, acceptedBytes - queuedBytes);
        listener(takenBytes, true);
      },
    });
    return {
      setUrgent: (isUrgent) => watch.setUrgent(isUrgent),
      stop() {
        watch.stop();
        noteKernelQueue(socket, false);
      },
    };
  }

  reset(): void {
    reset(this.socket);
  }
}
