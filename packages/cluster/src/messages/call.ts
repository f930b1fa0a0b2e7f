import { messageOf } from '@headwater/runtime';
import type { Static, TSchema } from 'typebox';
import type { Bus } from '../bus/bus.ts';
import { CALL_TIMEOUT_MS } from '../timing.ts';
import { encodeFailure, encodeMessage, messageReader } from './wire.ts';

/** A kind of request, with its reply. */
export class Call<Request, Reply> {
  readonly #name: string;
  readonly #readRequest: (payload: string) => Request;
  readonly #readReply: (payload: string) => Reply;

  constructor(name: string, readRequest: (payload: string) => Request, readReply: (payload: string) => Reply) {
    this.#name = name;
    this.#readRequest = readRequest;
    this.#readReply = readReply;
  }

  /** Sends the request to control, or to the given node. Rejects with a `BusError` or a `RemoteError`. */
  async send(bus: Bus, request: Request, { node, timeoutMs = CALL_TIMEOUT_MS }: SendOptions = {}): Promise<Reply> {
    return this.#readReply(await bus.request(this.#subject(node), encodeMessage(request), timeoutMs));
  }

  /** Serves the request as control, or as the given node. Returns a function that stops serving. */
  serve(bus: Bus, answer: (request: Request) => Reply | Promise<Reply>, node?: string): () => void {
    return bus.serve(this.#subject(node), async (payload) => {
      try {
        return encodeMessage(await answer(this.#readRequest(payload)));
      } catch (error) {
        return encodeFailure(messageOf(error));
      }
    });
  }

  #subject(node: string | undefined): string {
    return node === undefined ? `headwater.control.${this.#name}` : `headwater.node.${node}.${this.#name}`;
  }
}

interface SendOptions {
  readonly node?: string;
  readonly timeoutMs?: number;
}

export type RequestOf<C> = C extends Call<infer Request, infer _> ? Request : never;
export type ReplyOf<C> = C extends Call<infer _, infer Reply> ? Reply : never;

export function defineCall<Request extends TSchema, Reply extends TSchema>(
  name: string,
  request: Request,
  reply: Reply,
): Call<Static<Request>, Static<Reply>> {
  return new Call(name, messageReader(`the ${name} request`, request), messageReader(`the ${name} reply`, reply));
}
