import type { ServerResponse } from 'node:http';
import { Activity, messages } from '@headwater/cluster';
import { Type } from 'typebox';
import type { Api, ApiContext } from '../context.ts';
import { StreamPath } from '../fields.ts';
import { Problem } from '../problem.ts';
import { Strict } from '../validation.ts';

const MAX_LISTENERS = 100;
const MAX_BACKLOG_BYTES = 1024 * 1024;
/** Keeps proxies from closing a quiet stream. */
const KEEPALIVE_MS = 15_000;
const SUBSCRIBE_TIMEOUT_MS = 1000;

const querystring = Strict({
  path: Type.Optional(StreamPath),
  types: Type.Optional(
    Type.String({ maxLength: 500, description: 'Types or their first words, with commas: stream,node.dead' }),
  ),
});
const response = {
  200: { description: 'Each event is named by its type.', content: { 'text/event-stream': { schema: Activity } } },
};

export function addEventRoutes(api: Api, { bus }: ApiContext): void {
  const listeners = new Set<ServerResponse>();
  api.addHook('preClose', async () => {
    for (const listener of listeners) listener.end();
  });

  api.get(
    '/v1/events',
    { schema: { summary: 'Follow what happens, as server-sent events', querystring, response } },
    async ({ query }, reply) => {
      if (listeners.size >= MAX_LISTENERS) {
        throw new Problem(503, `this replica already has ${MAX_LISTENERS} event listeners`);
      }
      // A pipelined response gets no event when its connection closes, so its listener would leak.
      if (!reply.raw.socket) throw new Problem(400, 'an event stream cannot be pipelined behind another request');
      const types = query.types?.split(',');
      const isWanted = ({ type, path }: Activity) =>
        (query.path ?? path) === path &&
        (!types || types.some((wanted) => type === wanted || type.startsWith(`${wanted}.`)));

      const stream = reply.hijack().raw;
      const send = (text: string) => {
        if (stream.writableLength > MAX_BACKLOG_BYTES) stream.destroy();
        else if (!stream.writableEnded) stream.write(text);
      };
      stream.writeHead(200, {
        'content-type': 'text/event-stream',
        'cache-control': 'no-store',
        'x-accel-buffering': 'no',
      });
      const unsubscribe = messages.activity.subscribe(bus, (event) => {
        if (isWanted(event)) send(`event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`);
      });
      const timer = setInterval(send, KEEPALIVE_MS, ': still here\n\n');
      listeners.add(stream);
      stream.once('close', () => {
        listeners.delete(stream);
        clearInterval(timer);
        unsubscribe();
      });
      // Clients rely on getting every event after `: listening`, so wait until NATS has registered the subscription.
      await bus.roundTrip(SUBSCRIBE_TIMEOUT_MS).catch(() => undefined);
      send(': listening\n\n');
    },
  );
}
