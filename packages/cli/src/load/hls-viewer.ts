import { setTimeout as sleep } from 'node:timers/promises';
import { toError } from '@headwater/hub';
import { HttpClient, HttpStatusError, resolve } from './http-client.ts';
import { SILENCE_MS } from './http-connections.ts';
import { Playback } from './playback.ts';
import { firstVariantOf, type MediaFile, type MediaPlaylist, readMediaPlaylist } from './playlist.ts';
import type { ClientOptions } from './sockets.ts';
import type { LoadStats } from './stats.ts';
import { findSentMs } from './synthetic.ts';

/** The least time between two requests for a playlist that has not changed. */
const RETRY_MS = 250;
/** A segment's duration and the sum of its parts' may differ by this much. */
const ROUNDING_MS = 5;

/** Waits until a stream that has just been published has a playlist. Other failures are for the viewers to report. */
export async function waitForPlaylist(url: URL, options: ClientOptions): Promise<void> {
  const http = new HttpClient(options);
  const isEarly = (error: unknown) => error instanceof HttpStatusError && [404, 503].includes(error.status);
  const untilMs = performance.now() + SILENCE_MS;
  while (performance.now() < untilMs && (await http.getText(url).then(() => false, isEarly))) await sleep(RETRY_MS);
  http.close();
}

/** Resolves at the viewer's first picture, or when it fails. */
export function startHlsViewer(url: URL, options: ClientOptions, stats: LoadStats): Promise<void> {
  const http = new HttpClient(options);
  return new Promise((settle) => {
    new HlsViewer(http, options, stats, settle).watch(url).catch((error) => {
      stats.fail(toError(error));
      http.close();
      settle();
    });
  });
}

/** Fetches what a player would, when it would (RFC 8216bis, section 6.3). Of several variants it follows the first. */
class HlsViewer {
  readonly #http: HttpClient;
  readonly #options: ClientOptions;
  readonly #stats: LoadStats;
  readonly #playback: Playback;
  readonly #onStart: () => void;
  #last: MediaFile | undefined;
  #map: string | undefined;

  constructor(http: HttpClient, options: ClientOptions, stats: LoadStats, onStart: () => void) {
    this.#http = http;
    this.#options = options;
    this.#stats = stats;
    this.#playback = new Playback(stats);
    this.#onStart = onStart;
  }

  async watch(entry: URL): Promise<never> {
    const { lowLatency = false } = this.#options;
    const openedMs = performance.now();
    let answer = await this.#http.getText(entry);
    const variant = firstVariantOf(answer.text);
    if (variant) answer = await this.#http.getText(resolve(variant, answer.url));
    // Reloads go where the redirects led, as those of players do.
    const { href, search } = answer.url;
    for (let askedMs = performance.now(); ; ) {
      const playlist = readMediaPlaylist(answer.text, lowLatency);
      if (lowLatency && !playlist.reload) throw new Error('the playlist has no low latency (--low-latency)');
      const hasChanged = await this.#fetchNew(playlist, answer.url);
      if (playlist.isEnded) throw new Error('the server ended the stream');
      if (!this.#playback.hasStarted && performance.now() - openedMs > SILENCE_MS) {
        throw new Error(`the playlist listed no media within ${SILENCE_MS} ms`);
      }
      const pollMs = lowLatency ? 0 : playlist.targetMs;
      const waitMs = askedMs + (hasChanged ? pollMs : Math.max(pollMs / 2, RETRY_MS)) - performance.now();
      if (waitMs > 0) await sleep(waitMs);
      askedMs = performance.now();
      answer = await this.#http.getText(new URL(lowLatency ? `${href}${search ? '&' : '?'}${playlist.reload}` : href));
    }
  }

  /** Returns whether there was anything new. */
  async #fetchNew({ files, holdBackMs }: MediaPlaylist, base: URL): Promise<boolean> {
    const fresh = this.#last ? filesAfter(this.#last, files) : filesToStartWith(files, holdBackMs);
    for (const file of fresh) {
      const last = this.#last;
      this.#last = file;
      if (last && (file.isGap || file.sequence > last.sequence + 1)) this.#stats.gaps++;
      if (file.isGap) continue;
      await this.#fetch(file, base);
      if (!this.#playback.hasStarted) {
        this.#playback.start(Math.max(0, holdBackMs - durationMsOf(fresh)));
        this.#onStart();
      }
      this.#playback.add(file.sequence === last?.sequence ? file.endMs - last.endMs : file.durationMs);
    }
    return fresh.length > 0;
  }

  /** The delay is the age of the file's first picture once the file is whole, which is the least that a player can have. */
  async #fetch({ uri, map, dateMs }: MediaFile, base: URL): Promise<void> {
    if (map && map !== this.#map) await this.#http.get(resolve(map, base), () => {});
    this.#map = map;
    let sentMs: number | undefined;
    await this.#http.get(resolve(uri, base), (bytes) => {
      this.#stats.bytesReceived += bytes.length;
      if (this.#options.isOwnStream) sentMs ??= findSentMs(bytes);
    });
    const delayMs = sentMs === undefined ? Date.now() - dateMs : performance.now() - sentMs;
    if (!Number.isNaN(delayMs)) this.#stats.delays.add(delayMs);
  }
}

const durationMsOf = (files: readonly MediaFile[]) => files.reduce((sum, file) => sum + file.durationMs, 0);

function filesAfter(last: MediaFile, files: readonly MediaFile[]): MediaFile[] {
  return files.filter(({ sequence, endMs }) =>
    sequence === last.sequence ? endMs > last.endMs + ROUNDING_MS : sequence > last.sequence,
  );
}

function filesToStartWith(files: readonly MediaFile[], holdBackMs: number): MediaFile[] {
  let leadMs = ROUNDING_MS;
  const start = files.findLastIndex(({ durationMs, isIndependent }) => {
    leadMs += durationMs;
    return isIndependent && leadMs >= holdBackMs;
  });
  return files.slice(Math.max(start, 0));
}
