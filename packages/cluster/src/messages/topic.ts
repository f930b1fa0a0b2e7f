import type { Static, TSchema } from 'typebox';
import type { Bus } from '../bus/bus.ts';
import { encodeMessage, messageReader, subjectTokenOf } from './wire.ts';

/** A kind of event. An event published with a `key` goes only to the subscribers of that key. */
export interface Topic<Event> {
  publish(bus: Bus, event: Event, key?: string): void;
  /** Returns a function that unsubscribes. */
  subscribe(bus: Bus, listener: (event: Event) => void, key?: string): () => void;
}

export function defineTopic<Schema extends TSchema>(name: string, schema: Schema): Topic<Static<Schema>> {
  const read = messageReader(`the ${name} event`, schema);
  // Most topics have the same key every time, and hashing it costs more than the rest of publishing.
  let last: { key: string; subject: string } | undefined;
  function subjectOf(key = ''): string {
    if (last?.key !== key) last = { key, subject: `headwater.event.${name}.${subjectTokenOf(key)}` };
    return last.subject;
  }
  return {
    publish: (bus, event, key) => bus.publish(subjectOf(key), encodeMessage(event)),
    subscribe: (bus, listener, key) =>
      bus.subscribe(subjectOf(key), (payload) => {
        let event: Static<Schema>;
        try {
          event = read(payload);
        } catch {
          // Drop events that do not parse. Subscribers already have to cope with lost events.
          return;
        }
        listener(event);
      }),
  };
}
