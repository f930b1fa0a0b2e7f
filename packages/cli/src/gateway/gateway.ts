import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { unescape as percentDecode } from 'node:querystring';
import { toError } from '@headwater/hub';
import { Failure, NotFound } from '../dump/failure.ts';
import { FlvEncoder } from '../dump/flv-encoder.ts';
import { type Log, printable } from '../dump/log.ts';
import { applyOptions, type Option, type Options, STREAM_OPTIONS } from '../dump/options.ts';
import { type PlayRequest, toPlayRequest } from '../dump/play-request.ts';
import { Playback } from '../dump/playback.ts';
import { withFetchedSwf } from '../dump/swf-cache.ts';
import type { AllowList } from './allow-list.ts';

const DEFAULTS = { bufferMs: 20_000, timeoutMs: 120_000 };
const MAX_CLIENTS = 1000;
/** How long a client may take none of the bytes that wait for it. */
const CLIENT_STALL_MS = 120_000;

/** Answers each HTTP request with an RTMP stream of its own, as FLV. */
export class Gateway {
  readonly #defaults: Options;
  readonly #allowList: AllowList;
  readonly #log: Log;
  #clientCount = 0;

  constructor(defaults: Options, allowList: AllowList, log: Log) {
    this.#defaults = defaults;
    this.#allowList = allowList;
    this.#log = log;
  }

  async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    // Players often ask for the range `bytes=0-`, which is the whole stream and so is allowed.
    if ((request.headers.range ?? 'bytes=0-') !== 'bytes=0-') {
      return this.#refuse(response, 416, 'a stream has no ranges');
    }
    let options: Options;
    let play: PlayRequest;
    try {
      options = optionsFor(request.url ?? '', this.#defaults);
      play = toPlayRequest(options, DEFAULTS, this.#log);
    } catch (error) {
      return this.#refuse(response, error instanceof NotFound ? 404 : 400, toError(error).message);
    }
    const forbidden = this.#allowList.findForbidden(play, options);
    if (forbidden) return this.#refuse(response, 403, `${forbidden} is not an allowed host (--allow)`);
    if (this.#clientCount >= MAX_CLIENTS) return this.#refuse(response, 503, `at the limit of ${MAX_CLIENTS} clients`);

    const gone = new AbortController();
    const onClose = () => gone.abort(new Error('the client left'));
    // Listen on the socket, because a pipelined response gets no event when its connection closes.
    request.socket.once('close', onClose);
    this.#clientCount++;
    try {
      await this.#relay(await withFetchedSwf(play, options, this.#log, gone.signal), response, gone.signal);
    } catch (error) {
      if (response.headersSent || gone.signal.aborted) response.destroy();
      else this.#refuse(response, error instanceof NotFound ? 404 : 502, toError(error).message);
    } finally {
      request.socket.off('close', onClose);
      this.#clientCount--;
    }
  }

  async #relay(play: PlayRequest, response: ServerResponse, signal: AbortSignal): Promise<void> {
    const playback = await Playback.start(play, { pauseTrick: false, recovers: false, log: this.#log, signal });
    // Queries are left out of the log, since they may hold keys and tokens.
    const name = `${play.target.host}/${play.app.split('?')[0]}/${play.playpath.split('?')[0]}`;
    try {
      // The body ends with the connection, as rtmpgw's clients expect.
      response.removeHeader('Transfer-Encoding');
      response.writeHead(200, { 'Content-Type': 'video/flv', Connection: 'close' }).flushHeaders();
      this.#log.info(`Streaming ${name}`);
      const encoder = new FlvEncoder();
      if (response.req.method !== 'HEAD') {
        const { reason } = await playback.run((tags) => send(response, encoder.encode(tags), signal));
        this.#log.info(`Finished ${name}: ${signal.aborted ? 'the client left' : reason}`);
      }
      response.setTimeout(CLIENT_STALL_MS).end(encoder.flush());
    } finally {
      await playback.close();
    }
  }

  #refuse(response: ServerResponse, status: number, reason: string): void {
    this.#log.warn(`answered ${status}: ${reason}`);
    const headers = {
      'Content-Type': 'text/plain; charset=utf-8',
      'X-Content-Type-Options': 'nosniff',
      Connection: 'close',
    };
    response.writeHead(status, headers).end(`${printable(reason)}\n`);
  }
}

async function send(response: ServerResponse, bytes: Buffer, signal: AbortSignal): Promise<void> {
  if (bytes.length === 0 || response.write(bytes)) return;
  const timer = setTimeout(() => response.req.socket.destroy(), CLIENT_STALL_MS);
  await once(response, 'drain', { signal }).finally(() => clearTimeout(timer));
}

/** rtmpgw lets a request change its log's level. Here the letters are accepted, and change nothing. */
const IGNORED_LETTERS = ['q', 'V', 'z'];

/** The command line's options, overridden by those of a request such as `/?r=…&v=1`. Other paths have none. */
function optionsFor(target: string, defaults: Options): Options {
  if (!target.startsWith('/')) throw new NotFound('the path does not start with /');
  const fields = target.startsWith('/?') ? target.slice(2).split('&').filter(Boolean) : [];
  const given = applyOptions(fields.flatMap(readField));
  const options = { ...defaults, ...given, conn: [...(defaults.conn ?? []), ...(given.conn ?? [])] };
  return given.url ? { ...options, url: { ...defaults.url, ...given.url } } : options;
}

function readField(field: string): [Option, string][] {
  const letter = field.charAt(0);
  if (field[1] !== '=') throw new NotFound('each parameter must be one option letter, then = and a value');
  if (IGNORED_LETTERS.includes(letter)) return [];
  const option = STREAM_OPTIONS.find((option) => option.letter === letter);
  if (!option) throw new Failure(`unknown option ${letter}`);
  return [[option, percentDecode(field.slice(2))]];
}
