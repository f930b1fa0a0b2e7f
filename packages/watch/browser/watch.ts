import { byHlsJs } from './by-hls-js.ts';
import { byNativeHls } from './by-native-hls.ts';
import { Edges } from './edges.ts';
import { pause } from './signals.ts';
import type { Failure, Way } from './way.ts';

/** The best first. */
const WAYS = [byHlsJs, byNativeHls];
/** A way is given up after this many failures in a row with no picture. */
const TRIES = 2;
const LOOK_EVERY_MS = 500;
/** How long the picture may stand still before the viewer is told, and before playback starts afresh. */
const STILL_MS = { told: 2500, restarted: 15_000, beforeFirstPicture: 30_000 };
const RETRY_MS = { first: 250, longest: 4000 };

export type State =
  | { readonly kind: 'connecting' | 'waiting' | 'playing' | 'interrupted' | 'ended' }
  | { readonly kind: 'refused' | 'unplayable'; readonly reason: string };

export interface Watching {
  readonly video: HTMLVideoElement;
  /** Where the script came from. */
  readonly home: string;
  readonly path: string;
  /** Passed on to the node, but for `region`, which is for routing. */
  readonly query: URLSearchParams;
  readonly signal: AbortSignal;
  onState(state: State): void;
  /** There is a picture, and it is time to call `play`. */
  onReady(way: string): void;
}

/** Plays a stream whenever it is live, until `signal` aborts, the viewer is refused or no way is left. */
export async function watch(watching: Watching): Promise<void> {
  const { video, home, path, signal, onState } = watching;
  const query = new URLSearchParams(watching.query);
  const region = query.get('region');
  query.delete('region');
  const edges = new Edges(home, new URLSearchParams(region ? { path, region } : { path }), signal);
  const entry = `${path.split('/').map(encodeURIComponent).join('/')}.m3u8${String(query) && `?${query}`}`;
  const ways = WAYS.filter((way) => way.isAvailable(video));
  let [hasPlayed, tries, retryMs] = [false, 0, RETRY_MS.first];
  let reason = 'it has no way to play HLS';

  onState({ kind: 'connecting' });
  for (let way = ways[0]; way; way = ways[Math.floor(tries / TRIES)]) {
    const { failure, hadPicture } = await attempt(way, edges, entry, watching);
    if (signal.aborted) return;
    hasPlayed ||= hadPicture;
    if (hadPicture) [tries, retryMs] = [tries - (tries % TRIES), RETRY_MS.first];
    const { status, text } = failure ?? { status: 404, text: '' };
    if (status === 400 || status === 403) return onState({ kind: 'refused', reason: text });
    if (status === undefined && !hadPicture) [tries, reason] = [tries + 1, text];
    else if (status === 415) onState({ kind: 'unplayable', reason: text });
    else if (status === 404) onState({ kind: hasPlayed ? 'ended' : 'waiting' });
    else onState({ kind: hasPlayed ? 'interrupted' : 'connecting' });
    // A node holds a request for a stream that is not live, so that needs no pause of ours.
    await pause(status === 404 ? RETRY_MS.first : retryMs, signal);
    if (status !== 404) retryMs = Math.min(2 * retryMs, RETRY_MS.longest);
  }
  onState({ kind: 'unplayable', reason });
}

/** Plays until the stream ends, which gives no failure, or something goes wrong. */
async function attempt(way: Way, edges: Edges, entry: string, { video, signal: stopped, onState, onReady }: Watching) {
  const over = new AbortController();
  const { signal } = over;
  let failure: Failure | undefined;
  let hadPicture = false;
  const fail = (cause: Failure) => {
    if (!signal.aborted) failure = cause;
    over.abort();
  };
  stopped.addEventListener('abort', () => over.abort(), { signal });
  if (stopped.aborted) over.abort();
  video.addEventListener('ended', () => over.abort(), { signal });
  const begin = () => {
    hadPicture = true;
    onReady(way.name);
    onState({ kind: 'playing' });
  };
  video.addEventListener('canplay', begin, { signal, once: true });
  way.start({ video, edges, entry, signal, fail }).catch((error) => fail({ text: String(error) }));

  let [position, movedAtMs] = [video.currentTime, performance.now()];
  for (await pause(LOOK_EVERY_MS, signal); !signal.aborted; await pause(LOOK_EVERY_MS, signal)) {
    // A video that has ended counts as paused, and must not be taken for resting.
    if (video.ended) break;
    // A browser may put off loading in a tab that is hidden.
    const isResting = hadPicture ? video.paused : document.hidden;
    if (isResting || video.currentTime !== position) [position, movedAtMs] = [video.currentTime, performance.now()];
    const stillMs = performance.now() - movedAtMs;
    if (stillMs > (hadPicture ? STILL_MS.restarted : STILL_MS.beforeFirstPicture)) fail({ status: 0, text: 'stalled' });
    else if (hadPicture) onState({ kind: stillMs > STILL_MS.told ? 'interrupted' : 'playing' });
  }
  over.abort();
  return { failure, hadPicture };
}
