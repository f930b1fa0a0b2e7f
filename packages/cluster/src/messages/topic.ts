import { createHash } from 'node:crypto';
import type { Static, TSchema } from 'typebox';
import type { Bus } from '../bus/bus.ts';
import { encodeMessage, messageReader } from './wire.ts';

/** A kind of event. With a `key`, only those who listen to that key hear it. */
export interface Topic<Event> {
  publish(bus: Bus, event: Event, key?: string): void;
  /** Returns the function that stops it. */
  subscribe(bus: Bus, listener: (event: Event) => void, key?: string): () => void;
}

export function defineTopic<Schema extends TSchema>(name: string, schema: Schema): Topic<Static<Schema>> {
  const read = messageReader(`the ${name} event`, schema);
  // Keys are users' text, in which NATS would see separators and wildcards.
  const subjectOf = (key = '') =>
    `headwater.event.${name}.${createHash('sha256').update(key).digest('hex').slice(0, 32)}`;
  return {
    publish: (bus, event, key) => bus.publish(subjectOf(key), encodeMessage(event)),
    subscribe: (bus, listener, key) =>
      bus.subscribe(subjectOf(key), (payload) => {
        let event: Static<Schema>;
        try {
          event = read(payload);
        } catch {
          // Any event may be lost, so one that cannot be read is.
          return;
        }
        listener(event);
      }),
  };
}
