import { pause } from '../pause.ts';
import type { ApiClient } from './client.ts';
import type { Activity } from './types.ts';

/** Viewers come and go too often to follow one by one; polling counts them. */
const EVENTS_URL = 'v1/events?types=stream,node,restream,source,recording,configuration';
const RETRY_MS = 2000;
/** Control sends a comment every 15 s, so a longer silence is a dead connection. */
const SILENCE_MS = 40_000;

/** Follows events until `signal` aborts, across outages. It uses fetch because EventSource cannot send the token. */
export async function followEvents(client: ApiClient, onEvent: (event: Activity) => void, signal: AbortSignal) {
  while (!signal.aborted) {
    // Polling meets the same failures, and reports them.
    await readEvents(client, onEvent, signal).catch(() => undefined);
    await pause(RETRY_MS, signal);
  }
}

async function readEvents(client: ApiClient, onEvent: (event: Activity) => void, signal: AbortSignal) {
  const silence = new AbortController();
  const watchSilence = () => setTimeout(() => silence.abort(), SILENCE_MS);
  let timer = watchSilence();
  try {
    const { body } = await client.open(EVENTS_URL, { signal: AbortSignal.any([signal, silence.signal]) });
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    let unfinished = '';
    for (let read = await reader?.read(); read?.value; read = await reader?.read()) {
      clearTimeout(timer);
      timer = watchSilence();
      const lines = (unfinished + read.value).split('\n');
      unfinished = lines.pop() ?? '';
      for (const line of lines) if (line.startsWith('data:')) onEvent(JSON.parse(line.slice('data:'.length)));
    }
  } finally {
    clearTimeout(timer);
  }
}
