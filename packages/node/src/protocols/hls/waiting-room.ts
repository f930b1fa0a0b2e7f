import type { Exchange } from '../../http/exchange.ts';

interface Seat<Request> {
  /** Undefined once it has been released. */
  request: Request | undefined;
  readonly untilMs: number;
}

/** Holds requests until they are ready, their time is up, or their clients leave. All share one timer. */
export class WaitingRoom<Request extends { readonly exchange: Exchange }> {
  readonly #waitMs: number;
  readonly #onRelease: (request: Request) => void;
  /** Oldest first. Not a Set, whose discarded tables would carry every request into V8's old generation. */
  #seats: Seat<Request>[] = [];
  #size = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(waitMs: number, onRelease: (request: Request) => void) {
    this.#waitMs = waitMs;
    this.#onRelease = onRelease;
  }

  get size(): number {
    return this.#size;
  }

  add(request: Request): void {
    const seat = { request, untilMs: Math.ceil(performance.now() + this.#waitMs) };
    this.#seats.push(seat);
    this.#size++;
    request.exchange.onAbandoned = () => this.#vacate(seat);
    this.#timer ??= setTimeout(() => this.#releaseOverdue(), this.#waitMs).unref();
  }

  release(isReady: (request: Request) => boolean): void {
    for (const seat of this.#seats) if (seat.request && isReady(seat.request)) this.#vacate(seat);
    this.#removeVacant();
  }

  #releaseOverdue(): void {
    const nowMs = performance.now();
    for (const seat of this.#seats) if (seat.untilMs <= nowMs) this.#vacate(seat);
    this.#removeVacant();
    const [next] = this.#seats;
    this.#timer = next && setTimeout(() => this.#releaseOverdue(), next.untilMs - nowMs).unref();
  }

  #vacate(seat: Seat<Request>): void {
    const { request } = seat;
    if (!request) return;
    seat.request = undefined;
    this.#size--;
    request.exchange.onAbandoned = undefined;
    this.#onRelease(request);
  }

  #removeVacant(): void {
    if (this.#seats.length > this.#size) this.#seats = this.#seats.filter(({ request }) => request);
  }
}
