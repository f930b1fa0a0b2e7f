import { setMaxListeners } from 'node:events';
import { Refusal, within } from '@headwater/hub';
import { type AmfValue, isAmfObject } from '@headwater/media';
import type { CallOptions, ClientEvent, ServerEvent } from '@headwater/rtmp';
import { StatusError } from './status.ts';

/** A custom command from the other end. */
export interface IncomingCall<Caller> {
  /** The values that follow the command object. */
  readonly args: readonly AmfValue[];
  /** Nearly always null. */
  readonly commandObject: AmfValue;
  readonly from: Caller;
}

/**
 * Handlers by command name. What one returns is the `_result`. One that throws, rejects or hangs answers `_error`,
 * which carries the message of a `Refusal` and of nothing else.
 */
export type Commands<Caller> = Readonly<Record<string, (call: IncomingCall<Caller>) => unknown>>;

/** What either end of a connection can ask of the other. */
export interface Callable {
  /** Sends a custom command, and resolves to the value of its `_result`. An `_error` rejects with a `StatusError`. */
  call(name: string, ...args: AmfValue[]): Promise<AmfValue>;
  /** Sends a custom command that asks for no answer. */
  notify(name: string, ...args: AmfValue[]): void;
  /** Resolves to the round trip in milliseconds. Rejects if there is no reply, and a live OBS never gives one. */
  ping(): Promise<number>;
}

interface Wire {
  call(name: string, args: readonly AmfValue[], options?: CallOptions): number;
  answer(transactionId: number, ok: boolean, args: readonly AmfValue[]): void;
  ping(timestampMs: number): void;
}

interface Pending {
  resolve(value: AmfValue): void;
  reject(error: Error): void;
}

const CALL_FAILED = 'NetConnection.Call.Failed';

/** Custom commands and pings on one connection, in both directions. */
export class Calls implements Callable {
  readonly #wire: Wire;
  readonly #timeoutMs: number;
  readonly #results = new Map<number, Pending>();
  readonly #pongs = new Map<number, Pending>();
  readonly #closed = new AbortController();
  #lastPingId = 0;

  constructor(wire: Wire, timeoutMs: number) {
    this.#wire = wire;
    this.#timeoutMs = timeoutMs;
    setMaxListeners(0, this.#closed.signal);
  }

  async call(name: string, ...args: AmfValue[]): Promise<AmfValue> {
    this.#closed.signal.throwIfAborted();
    const transactionId = this.#wire.call(name, [null, ...args], { expectResult: true });
    return this.#await(this.#results, transactionId, `answer to ${name}`);
  }

  notify(name: string, ...args: AmfValue[]): void {
    this.#wire.call(name, [null, ...args]);
  }

  async ping(): Promise<number> {
    const sentMs = performance.now();
    const pong = this.#await(this.#pongs, ++this.#lastPingId, 'reply to a ping');
    this.#wire.ping(this.#lastPingId);
    await pong;
    return performance.now() - sentMs;
  }

  /** Takes any event, and acts on those that answer a call or a ping of ours. */
  settle(event: ServerEvent | ClientEvent): void {
    if (event.kind === 'pong') this.#pongs.get(event.timestampMs)?.resolve(null);
    if (event.kind !== 'result') return;
    const value = event.args.length > 1 ? event.args[1] : event.args[0];
    const pending = this.#results.get(event.transactionId);
    if (event.ok) pending?.resolve(value);
    else pending?.reject(new StatusError(isAmfObject(value) ? value : { code: CALL_FAILED, description: value }));
  }

  /** Runs the handler of a command and sends its outcome. Never rejects. */
  async serve<Caller>(event: Extract<ServerEvent, { kind: 'call' }>, commands: Commands<Caller>, from: Caller) {
    const { name, transactionId } = event;
    const [commandObject, ...args] = event.args;
    try {
      // Later, so that a handler never runs while frames of the same read are lent.
      await undefined;
      // The name is the peer's, and may be "constructor".
      const handler = Object.hasOwn(commands, name) ? commands[name] : undefined;
      if (!handler) throw new Refusal('there is no such command');
      const work = handler({ args, commandObject, from });
      const value = await within(work, this.#timeoutMs, 'result', this.#closed.signal);
      this.#wire.answer(transactionId, true, [null, value as AmfValue]);
    } catch (error) {
      const { code = CALL_FAILED, message } = error instanceof Refusal ? error : new Refusal('the command failed');
      this.#wire.answer(transactionId, false, [null, { level: 'error', code, description: message }]);
    }
  }

  close(error: Error): void {
    this.#closed.abort(error);
  }

  #await(table: Map<number, Pending>, id: number, awaited: string): Promise<AmfValue> {
    const answer = new Promise<AmfValue>((resolve, reject) => table.set(id, { resolve, reject }));
    return within(answer, this.#timeoutMs, awaited, this.#closed.signal).finally(() => table.delete(id));
  }
}
