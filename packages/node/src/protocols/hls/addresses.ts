/**
 * `PATH.m3u8` is a stream's entry and, with a query, its media playlist. `PATH/NAME.m4s`, `.mp4` and `.ts` are its
 * media. The extension alone tells which it is, so no stream's name can pass for another's file.
 */

import { type Container, MAIN, type TimeShift, type Variant } from '@headwater/hls';
import { Refusal } from '@headwater/hub';
import { type Client, type Exchange, parseUrl } from '../../http/exchange.ts';
import type { ViewerCheck } from '../../protocol.ts';
import { quirksOf } from './players.ts';
import type { Directives, PlaylistForm } from './shared-answers.ts';

const PLAYLIST = 'hlsPlaylist';
const RESUME_TOKEN = 'hlsViewer';
const TIME_SHIFT = 'hlsStart';
const CONTAINER = 'container';
/** By the value of `hlsPlaylist`. */
const VARIANTS = new Map<string, Variant>([
  ['media', { container: 'fmp4', hasSound: true }],
  ['video', { container: 'fmp4', hasSound: false }],
  ['ts', { container: 'ts', hasSound: true }],
  ['ts-video', { container: 'ts', hasSound: false }],
]);

const FILE_EXTENSION = /\.(?:m4s|mp4|ts)$/;

/** A request, read in full. */
export interface HlsRequest {
  readonly kind: 'entry' | 'playlist' | 'file';
  /** The stream's, as it was asked for. */
  readonly path: string;
  /** A file's. */
  readonly name: string;
  readonly query: URLSearchParams;
  readonly url: string;
  readonly client: Client;
}

/** Undefined if it is not for HLS. */
export function requestOf({ url, client }: Exchange): HlsRequest | undefined {
  const { path, query } = parseUrl(url);
  if (path.endsWith('.m3u8')) {
    const kind = query.has(PLAYLIST) ? 'playlist' : 'entry';
    return { kind, path: path.slice(0, -'.m3u8'.length), name: '', query, url, client };
  }
  const slash = path.lastIndexOf('/');
  if (slash < 0 || !FILE_EXTENSION.test(path)) return undefined;
  return { kind: 'file', path: path.slice(0, slash), name: path.slice(slash + 1), query, url, client };
}

/**
 * An address with a hole, for what changes from one of a viewer's requests to the next: a file's name, or a playlist's
 * `_HLS_` directives. What fits the hole cannot change the stream or the credentials.
 */
export interface Pattern {
  readonly isFile: boolean;
  readonly before: string;
  readonly after: string;
}

const FILE_NAME = /^[\w.-]+\.(?:m4s|mp4|ts)$/;
/** Players add theirs side by side, before or after the query that they were given. */
const DIRECTIVES = /(?<=[?&])_HLS_\w+=\w*(?:&_HLS_\w+=\w*)*(?=&|$)/;
const ONLY_DIRECTIVES = /^_HLS_\w+=\w*(?:&_HLS_\w+=\w*)*$/;

/** Undefined for an address that is not written as our playlists and their players write them. */
export function patternOf(url: string): Pattern | undefined {
  const mark = url.indexOf('?');
  const queryAt = mark < 0 ? url.length : mark;
  if (!url.endsWith('.m3u8', queryAt)) {
    const nameAt = url.lastIndexOf('/', queryAt) + 1;
    if (!FILE_NAME.test(url.slice(nameAt, queryAt))) return undefined;
    return { isFile: true, before: url.slice(0, nameAt), after: url.slice(queryAt) };
  }
  const match = DIRECTIVES.exec(url.slice(queryAt));
  const start = match ? queryAt + match.index : url.length;
  const [before, after] = [url.slice(0, start), url.slice(start + (match?.[0].length ?? 0))];
  const hasOthers = before.includes('_HLS_', queryAt) || after.includes('_HLS_');
  return hasOthers ? undefined : { isFile: false, before, after };
}

/** What the address has in the hole, or undefined if it is not of this pattern. */
export function fillingOf({ isFile, before, after }: Pattern, url: string): string | undefined {
  const end = url.length - after.length;
  if (end < before.length || url.slice(0, before.length) !== before || url.slice(end) !== after) return undefined;
  const filling = url.slice(before.length, end);
  if (isFile) return FILE_NAME.test(filling) ? filling : undefined;
  const hasHole = before.endsWith('&') || before.endsWith('?');
  return filling === '' || (hasHole && ONLY_DIRECTIVES.test(filling)) ? filling : undefined;
}

export function resumeTokenOf({ query }: HlsRequest): string {
  return query.get(RESUME_TOKEN) ?? '';
}

/** The query that the viewer gave, without what we and its player have added. */
export function ownQueryOf({ query }: HlsRequest): URLSearchParams {
  return new URLSearchParams(
    [...query].filter(([name]) => ![PLAYLIST, RESUME_TOKEN, TIME_SHIFT].includes(name) && !name.startsWith('_HLS_')),
  );
}

/** The container that an entry asks for, if any. */
export function containerOf({ query }: HlsRequest): Container | undefined {
  const container = query.get(CONTAINER) ?? undefined;
  if (container === undefined || container === 'fmp4' || container === 'ts') return container;
  throw new Refusal('container must be fmp4 or ts', { reason: 'invalid' });
}

/** What a media playlist's address says that it shows, and how that is written for this player. */
export function formOf(request: HlsRequest, check: ViewerCheck): PlaylistForm {
  const { query, client } = request;
  const variant = VARIANTS.get(query.get(PLAYLIST) ?? '') ?? MAIN;
  const [, mediaSequence, delayMs] = /^(\d{1,15})_(-?\d{1,15})$/.exec(query.get(TIME_SHIFT) ?? '')?.map(Number) ?? [];
  const shift = mediaSequence !== undefined && delayMs !== undefined ? { mediaSequence, delayMs } : undefined;
  const { isScript, omitsDates, isForFfmpeg } = quirksOf(client);
  const folder = `${stemOf(request)}/`;
  const key = [variant.container, variant.hasSound, isScript, omitsDates, isForFfmpeg, folder].join(' ');
  const view = { variant, shift, omitsDates, isForFfmpeg };
  return { view, isScript, folder, credentials: credentialsOf(request, check), key };
}

export function directivesOf(query: URLSearchParams): Directives {
  const [sequence, part] = [query.get('_HLS_msn'), query.get('_HLS_part')];
  const isDelta = ['YES', 'v2'].includes(query.get('_HLS_skip') ?? '');
  if (sequence === null && part === null) return { mediaSequence: undefined, part: undefined, isDelta };
  if (![sequence ?? '', part ?? '0'].every((text) => /^\d{1,15}$/.test(text))) {
    throw new Refusal('_HLS_msn must be a whole number, and so must any _HLS_part', { reason: 'invalid' });
  }
  return { mediaSequence: Number(sequence), part: part === null ? undefined : Number(part), isDelta };
}

/** URIs are relative, so that they hold behind any balancer, CDN or path prefix. */
export function playlistUri(
  request: HlsRequest,
  resumeToken: string,
  variant: Variant,
  shift: TimeShift | undefined,
): string {
  const isIt = ({ container, hasSound }: Variant) => container === variant.container && hasSound === variant.hasSound;
  const query = ownQueryOf(request);
  query.set(PLAYLIST, [...VARIANTS].find(([, each]) => isIt(each))?.[0] ?? '');
  if (shift) query.set(TIME_SHIFT, `${shift.mediaSequence}_${shift.delayMs}`);
  query.set(RESUME_TOKEN, resumeToken);
  return `${stemOf(request)}.m3u8?${query}`;
}

/** The query in the URIs of the files that a playlist lists. Without it they are the same for everyone. */
function credentialsOf(request: HlsRequest, check: ViewerCheck): string {
  const needsResumeToken = check.stream === undefined;
  const query = needsResumeToken ? ownQueryOf(request) : new URLSearchParams();
  if (check.needsPlayToken) query.set('token', request.query.get('token') ?? '');
  if (needsResumeToken) query.set(RESUME_TOKEN, resumeTokenOf(request));
  return query.size > 0 ? `?${query}` : '';
}

/** From the address as it was sent, since a player does not take an encoded slash for a folder. */
function stemOf({ url }: HlsRequest): string {
  const last = url.split('?', 1)[0]?.split('/').at(-1) ?? '';
  return encodeURIComponent(decodeURIComponent(last).slice(0, -'.m3u8'.length));
}
