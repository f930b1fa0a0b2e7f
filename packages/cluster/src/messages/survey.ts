import { messageOf } from '@headwater/runtime';
import type { Static, TSchema } from 'typebox';
import { type Bus, BusError } from '../bus/bus.ts';
import { CALL_TIMEOUT_MS } from '../timing.ts';
import { encodeFailure, encodeMessage, messageReader, subjectTokenOf } from './wire.ts';

/** A kind of request that goes to every node that answers for a key, so that one which hangs holds nobody up. */
export interface Survey<Request, Reply> {
  /** The first reply, or undefined if nobody answers for the key. Rejects with a `BusError` or a `RemoteError`. */
  ask(bus: Bus, key: string, request: Request): Promise<Reply | undefined>;
  /** Returns a function that stops answering. */
  answer(bus: Bus, key: string, reply: (request: Request) => Promise<Reply>): () => void;
}

export function defineSurvey<Request extends TSchema, Reply extends TSchema>(
  name: string,
  requestSchema: Request,
  replySchema: Reply,
): Survey<Static<Request>, Static<Reply>> {
  const readRequest = messageReader(`the ${name} request`, requestSchema);
  const readReply = messageReader(`the ${name} reply`, replySchema);
  const subjectOf = (key: string) => `headwater.survey.${name}.${subjectTokenOf(key)}`;
  return {
    async ask(bus, key, request) {
      try {
        return readReply(await bus.request(subjectOf(key), encodeMessage(request), CALL_TIMEOUT_MS));
      } catch (error) {
        if (error instanceof BusError && error.reason === 'nobody') return undefined;
        throw error;
      }
    },
    answer(bus, key, reply) {
      const answer = async (payload: string) => {
        try {
          return encodeMessage(await reply(readRequest(payload)));
        } catch (error) {
          return encodeFailure(messageOf(error));
        }
      };
      return bus.serve(subjectOf(key), answer, { together: true });
    },
  };
}
