import { randomUUID } from 'node:crypto';
import { readFile, rename, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { toError } from '@headwater/hub';
import { digestSwf, type SwfDigest } from '@headwater/rtmp';
import { withTimeLimit } from './connection.ts';
import type { Log } from './log.ts';
import type { Options } from './options.ts';
import type { PlayRequest } from './play-request.ts';

const MAX_SWF_BYTES = 32 * 1024 * 1024;
const MAX_ENTRIES = 1000;
const FETCH_MS = 30_000;
const DAY_MS = 86_400_000;

/** One entry of `~/.swfinfo`, which rtmpdump reads and writes too. */
interface Entry {
  readonly url: string;
  /** When the file was last asked for. */
  readonly ctim: string;
  /** Its Last-Modified. */
  readonly date: string;
  readonly size: string;
  readonly hash: string;
}

/** Adds the SWF digest that `-W` asks for. If it cannot be fetched, playback is tried without it. */
export async function withFetchedSwf(
  request: PlayRequest,
  options: Options,
  log: Log,
  signal: AbortSignal,
): Promise<PlayRequest> {
  if (!options.fetchSwf || !options.swfUrl) return request;
  try {
    return { ...request, swf: await lookUp(new URL(options.swfUrl), options.swfAgeDays ?? 30, log, signal) };
  } catch (error) {
    log.warn(`going on without the SWF file: ${toError(toError(error).cause ?? error).message}`);
    return request;
  }
}

async function lookUp(url: URL, ageDays: number, log: Log, signal: AbortSignal): Promise<SwfDigest> {
  if (!/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw new Error('its URL must be http or https, without a user');
  }
  const file = join(homedir(), '.swfinfo');
  const entries = parse(await readFile(file, 'utf8').catch(() => ''));
  const cached = entries.find((entry) => URL.canParse(entry.url) && keyOf(new URL(entry.url)) === keyOf(url));
  let entry = cached;
  if (!entry || !(ageDays > 0 && Date.now() - Date.parse(entry.ctim) < ageDays * DAY_MS)) {
    entry = await fetchEntry(url, cached, signal);
    const kept = [...entries.filter((other) => other !== cached), entry].slice(-MAX_ENTRIES);
    await save(file, kept).catch((error) => log.warn(`cannot write ${file}: ${error.message}`));
  }
  return { sizeBytes: Number.parseInt(entry.size, 16), hash: Buffer.from(entry.hash, 'hex') };
}

/** The cache key leaves out the folder, because sites move the same player from folder to folder. */
function keyOf({ origin, pathname }: URL): string {
  return origin + pathname.slice(pathname.lastIndexOf('/'));
}

async function fetchEntry(url: URL, cached: Entry | undefined, signal: AbortSignal): Promise<Entry> {
  const response = await fetch(url, {
    headers: cached?.date ? { 'If-Modified-Since': cached.date } : {},
    // A redirect could lead the gateway to a host that is not allowed.
    redirect: 'manual',
    signal: withTimeLimit(signal, FETCH_MS),
  });
  const ctim = new Date().toUTCString();
  if (response.status === 304 && cached) return { ...cached, ctim };
  if (response.status !== 200) {
    await response.body?.cancel();
    throw new Error(`${url.host} answered HTTP ${response.status}`);
  }
  const parts: Uint8Array[] = [];
  let length = 0;
  for await (const part of response.body ?? []) {
    length += part.length;
    if (length > MAX_SWF_BYTES) throw new Error(`it is over the limit of ${MAX_SWF_BYTES} bytes`);
    parts.push(part);
  }
  const { sizeBytes, hash } = digestSwf(Buffer.concat(parts), MAX_SWF_BYTES);
  const date = response.headers.get('last-modified') ?? '';
  const size = sizeBytes.toString(16).padStart(8, '0');
  return { url: url.origin + url.pathname, ctim, date, size, hash: hash.toString('hex') };
}

function parse(text: string): Entry[] {
  return text.split(/^(?=url: )/m).flatMap((block) => {
    const field = (name: string) => new RegExp(`^${name}: (.*)$`, 'm').exec(block)?.[1] ?? '';
    const entry = {
      url: field('url'),
      ctim: field('ctim'),
      date: field('date'),
      size: field('size'),
      hash: field('hash'),
    };
    return /^[\da-f]{1,8} [\da-f]{64}$/i.test(`${entry.size} ${entry.hash}`) ? [entry] : [];
  });
}

/** Writes a temporary file and renames it, so that another run never reads a partial file. */
async function save(file: string, entries: readonly Entry[]): Promise<void> {
  const lines = entries.flatMap((entry) => Object.entries(entry).map(([name, value]) => `${name}: ${value}\n`));
  const unfinished = `${file}.${randomUUID()}`;
  await writeFile(unfinished, lines.join(''));
  await rename(unfinished, file);
}
