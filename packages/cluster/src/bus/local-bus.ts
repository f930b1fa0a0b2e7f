import { EventEmitter } from 'node:events';
import { type Bus, BusError, type ServeOptions, withinTime } from './bus.ts';

type Answer = (payload: string) => Promise<string>;

interface Server extends ServeOptions {
  readonly answer: Answer;
}

/** The bus within one process. Like NATS, it never delivers during the call that sends. */
export class LocalBus implements Bus {
  readonly connected = true;
  readonly roundTripMs = 0;
  readonly #servers = new Map<string, Server[]>();
  readonly #events = new EventEmitter().setMaxListeners(0);

  async request(subject: string, payload: string, timeoutMs: number): Promise<string> {
    const servers = this.#servers.get(subject) ?? [];
    const next = servers.shift();
    if (!next) throw new BusError('nobody', subject);
    servers.push(next);
    const answers = (next.together ? servers : [next]).map(({ answer }) => Promise.resolve(payload).then(answer));
    return withinTime(Promise.race(answers), subject, timeoutMs);
  }

  serve(subject: string, answer: Answer, options?: ServeOptions): () => void {
    const server = { ...options, answer };
    this.#servers.set(subject, [...(this.#servers.get(subject) ?? []), server]);
    return () => {
      const others = this.#servers.get(subject)?.filter((other) => other !== server) ?? [];
      if (others.length > 0) this.#servers.set(subject, others);
      else this.#servers.delete(subject);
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
