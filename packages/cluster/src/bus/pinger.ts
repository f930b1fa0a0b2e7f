import { WakeTimer } from '@headwater/runtime';
import { allowanceMs } from '../timing.ts';
import type { Connection } from './nats-connection.ts';

const PING_EVERY_MS = 700;
/** A new connection may be much slower than the last, and must live long enough to be measured. */
const FIRST_PING_MS = 5000;
const SAMPLES = 3;

/**
 * Measures the round trip to a NATS server, and leaves a server that has stalled. The client's own pings have a fixed
 * limit, which is either too short for a far server or too long for a near one.
 */
export class Pinger {
  #samplesMs: number[] = [];
  #running: AbortController | undefined;

  /** The median of the last few pings. Only one is under way at a time, so an outage spoils one, and that is outvoted. */
  get roundTripMs(): number {
    const sorted = this.#samplesMs.toSorted((a, b) => a - b);
    return Math.round(sorted[(sorted.length - 1) >> 1] ?? 0);
  }

  /** Pings until `stop`, or until the connection breaks. `onMeasured` is called after each answer. */
  start(connection: Connection, onMeasured: () => void): void {
    this.stop();
    this.#running = new AbortController();
    // A ping fails when the connection breaks, which the connection reports itself.
    this.#run(connection, this.#running.signal, onMeasured).catch(() => undefined);
  }

  stop(): void {
    this.#running?.abort();
  }

  async #run(connection: Connection, signal: AbortSignal, onMeasured: () => void): Promise<void> {
    const wakeTimer = new WakeTimer(signal);
    for (let count = 0; !signal.aborted; count++) {
      const sentMs = performance.now();
      const pong = connection.client.flush();
      // A near server gets 1.4 s, so that a node has moved on before control would declare it dead. There are two waits
      // because one could run out while this process was busy, with the answer unread in the socket.
      const limitMs = count === 0 ? FIRST_PING_MS : PING_EVERY_MS;
      const isAnswered =
        (await arrives(pong, limitMs + allowanceMs(this.roundTripMs), signal)) ||
        (await arrives(pong, PING_EVERY_MS, signal));
      if (signal.aborted) return;
      if (!isAnswered) return connection.drop(new Error('the server does not answer'));
      const tookMs = performance.now() - sentMs;
      // A new connection may be to another server, so it starts a new measure.
      this.#samplesMs = count === 0 ? [tookMs] : [...this.#samplesMs, tookMs].slice(-SAMPLES);
      onMeasured();
      await wakeTimer.sleep(PING_EVERY_MS - tookMs);
    }
  }
}

/** Whether `pong` comes in time. Rejects if the connection breaks first. */
async function arrives(pong: Promise<void>, limitMs: number, signal: AbortSignal): Promise<boolean> {
  const wakeTimer = new WakeTimer(signal);
  const late = wakeTimer.sleep(limitMs).then(() => false);
  return Promise.race([pong.then(() => true), late]).finally(() => wakeTimer.wake());
}
