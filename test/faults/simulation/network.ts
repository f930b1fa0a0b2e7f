import { type Bus, BusError, LocalBus } from '@headwater/cluster';

type Answer = Parameters<Bus['serve']>[1];

/** Mulberry32. */
export function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** A bus on which messages are lost, late and repeated, and from which members can be cut off. */
export class Network {
  faulty = true;
  readonly cutOff = new Set<string>();
  /** Picks the events and requests that are always lost. */
  loses = (_subject: string) => false;
  /** The subject of every request so far. */
  readonly requests: string[] = [];
  readonly #wire = new LocalBus();
  readonly #servers = new Map<string, Set<Answer>>();

  /** The bus as one member sees it. */
  busOf(member: string): Bus {
    const carry = (deliver: () => void) => this.#carry(member, deliver);
    const wire = this.#wire;
    return {
      connected: true,
      roundTripMs: 0,
      request: (subject, payload, timeoutMs) =>
        new Promise((resolve, reject) => {
          setTimeout(() => reject(new BusError('timeout', subject)), timeoutMs);
          this.requests.push(subject);
          if (this.loses(subject)) return;
          carry(() => wire.request(subject, payload, 10_000).then((reply) => carry(() => resolve(reply)), reject));
        }),
      serve: (subject, answer) =>
        this.#serve(subject, (payload) => (this.cutOff.has(member) ? new Promise(() => {}) : answer(payload))),
      publish: (subject, payload) => this.loses(subject) || wire.publish(subject, payload),
      subscribe(subject, listener) {
        let isOpen = true;
        const unsubscribe = wire.subscribe(subject, (payload) => carry(() => isOpen && listener(payload)));
        return () => {
          isOpen = false;
          unsubscribe();
        };
      },
      roundTrip: async () => {},
      onReconnect: () => {},
      close: async () => {},
    };
  }

  /** NATS picks among a subject's servers at random. In turn, as the wire would, a node could always get the same one. */
  #serve(subject: string, answer: Answer): () => void {
    const servers = this.#servers.get(subject) ?? new Set();
    this.#servers.set(subject, servers.add(answer));
    const stop = this.#wire.serve(subject, (payload) =>
      [...servers][Math.floor(Math.random() * servers.size)](payload),
    );
    return () => {
      servers.delete(answer);
      stop();
    };
  }

  #carry(member: string, deliver: () => void): void {
    const happens = (chance: number) => this.faulty && Math.random() < chance;
    if (this.cutOff.has(member) || happens(0.08)) return;
    setTimeout(deliver, happens(0.08) ? Math.random() * 6000 : Math.random() * 10);
    if (happens(0.08)) setTimeout(deliver, Math.random() * 6000);
  }
}
