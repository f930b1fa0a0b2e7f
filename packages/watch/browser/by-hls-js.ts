import type { Loader, LoaderCallbacks, LoaderConfiguration, LoaderContext, LoaderStats } from 'hls.js';
import { withSignal } from './signals.ts';
import { type Attempt, failureOf, type Way } from './way.ts';

/** hls.js is given this for every node, so that it never sees an address change. No request goes there. */
const ANY_NODE = 'https://node.invalid/';

/** Low latency, and a move to another edge that the viewer does not see. */
export const byHlsJs: Way = {
  name: 'hls.js',
  isAvailable: () => 'MediaSource' in globalThis || 'ManagedMediaSource' in globalThis,

  async start(attempt) {
    const { video, entry, signal, fail } = attempt;
    const { default: Hls, LoadStats } = await import('hls.js');
    if (signal.aborted) return;
    // A worker would cost an exception in the page's security policy, and MP4 needs no conversion.
    const options = {
      enableWorker: false,
      backBufferLength: 30,
      maxLiveSyncPlaybackRate: 1.1,
    };
    const hls = new Hls({ ...options, loader: loaderFor(attempt, () => new LoadStats()) });
    hls.on(Hls.Events.ERROR, (_, { fatal, details, type }) => {
      if (fatal) fail(type === Hls.ErrorTypes.NETWORK_ERROR ? { status: 0, text: details } : { text: details });
    });
    // hls.js also says this when playback stops just short of the end, where the element never does.
    hls.on(Hls.Events.MEDIA_ENDED, () => fail({ status: 404, text: 'the stream has ended' }));
    signal.addEventListener('abort', () => hls.destroy());
    hls.attachMedia(video);
    hls.loadSource(ANY_NODE + entry);
  },
};

function loaderFor({ edges, entry, fail }: Attempt, createStats: () => LoaderStats) {
  return class implements Loader<LoaderContext> {
    readonly stats = createStats();
    context: LoaderContext | null = null;
    readonly #stopped = new AbortController();
    #callbacks: LoaderCallbacks<LoaderContext> | undefined;

    async load(context: LoaderContext, { loadPolicy }: LoaderConfiguration, callbacks: LoaderCallbacks<LoaderContext>) {
      const { stats } = this;
      const address = context.url.slice(ANY_NODE.length);
      this.context = context;
      this.#callbacks = callbacks;
      stats.loading.start = performance.now();
      const fetching = withSignal([this.#stopped.signal], loadPolicy.maxLoadTimeMs, (signal) =>
        edges.fetch(address, signal),
      );
      const answer = await fetching.catch(() => undefined);
      if (this.#stopped.signal.aborted) return;
      this.#callbacks = undefined;
      if (!answer) return callbacks.onTimeout(stats, context, null);

      const { status: code, body } = answer;
      // hls.js would neither tell us the reason nor gain by trying again.
      if (code === 403 || (code >= 400 && address === entry)) return fail(failureOf(answer));
      if (code >= 400) return callbacks.onError({ code, text: failureOf(answer).text }, context, null, stats);
      Object.assign(stats.loading, { first: answer.firstByteMs, end: performance.now() });
      Object.assign(stats, { loaded: body.byteLength, total: body.byteLength });
      const data = context.responseType === 'arraybuffer' ? body : new TextDecoder().decode(body);
      callbacks.onProgress?.(stats, context, data, null);
      callbacks.onSuccess({ url: context.url, data, code }, stats, context, null);
    }

    abort(): void {
      const callbacks = this.#callbacks;
      this.destroy();
      if (!callbacks || !this.context) return;
      this.stats.aborted = true;
      callbacks.onAbort?.(this.stats, this.context, null);
    }

    destroy(): void {
      this.#callbacks = undefined;
      this.#stopped.abort();
    }
  };
}
