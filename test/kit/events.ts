import type { Api } from './api.ts';
import { defer } from './cleanup.ts';
import { READ_TOKEN } from './headwater.ts';
import { waitFor } from './wait.ts';

/** Follows `/v1/events` until the test ends. Resolves once nothing can be missed. */
export async function followEvents(api: Api, query = '') {
  const abort = new AbortController();
  defer(() => abort.abort());
  const response = await fetch(`${api.baseUrl()}/v1/events${query}`, {
    headers: { authorization: `Bearer ${READ_TOKEN}` },
    signal: abort.signal,
  });
  let text = '';
  const collect = new WritableStream({
    write(more: string) {
      text += more;
    },
  });
  response.body
    ?.pipeThrough(new TextDecoderStream())
    .pipeTo(collect)
    .catch(() => undefined);
  await waitFor('the event stream', () => text.includes(': listening'));

  const all = () => [...text.matchAll(/^data: (.*)\n\n/gm)].map(([, json = '']) => JSON.parse(json));
  return {
    all,
    text: () => text,
    waitForEvent: (type: string) => waitFor(`the event ${type}`, () => all().find((event) => event.type === type)),
  };
}
