import { EventEmitter } from 'node:events';
import { type Bus, BusError, withinTime } from './bus.ts';

type Answer = (payload: string) => Promise<string>;

/** The bus within one process. Like NATS, it never delivers during the call that sends. */
export class LocalBus implements Bus {
  readonly connected = true;
  readonly roundTripMs = 0;
  readonly #servers = new Map<string, Answer[]>();
  readonly #events = new EventEmitter().setMaxListeners(0);

  async request(subject: string, payload: string, timeoutMs: number): Promise<string> {
    const servers = this.#servers.get(subject);
    const answer = servers?.shift();
    if (!answer) throw new BusError('nobody', subject);
    servers?.push(answer);
    return withinTime(Promise.resolve(payload).then(answer), subject, timeoutMs);
  }

  serve(subject: string, answer: Answer): () => void {
    this.#servers.set(subject, [...(this.#servers.get(subject) ?? []), answer]);
    return () => {
      this.#servers.set(subject, this.#servers.get(subject)?.filter((other) => other !== answer) ?? []);
    };
  }

  publish(subject: string, payload: string): void {
    queueMicrotask(() => this.#events.emit(subject, payload));
  }

  subscribe(subject: string, listener: (payload: string) => void): () => void {
    this.#events.on(subject, listener);
    return () => void this.#events.off(subject, listener);
  }

  async roundTrip(): Promise<void> {}

  onReconnect(): void {}

  async close(): Promise<void> {
    this.#servers.clear();
    this.#events.removeAllListeners();
  }
}
