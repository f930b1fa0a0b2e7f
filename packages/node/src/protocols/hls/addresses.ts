/**
 * `PATH.m3u8` is a stream's entry and, with a query, its media playlist. `PATH/NAME.m4s`, `.mp4` and `.ts` are its
 * media. The extension alone tells which it is, so no stream's name can pass for another's file.
 */

import { type Container, MAIN, type TimeShift, type Variant } from '@headwater/hls';
import { Refusal } from '@headwater/hub';
import type { HttpRequest } from '../../http/http-port.ts';
import type { ViewerCheck } from '../../protocol.ts';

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

export type Target =
  | { readonly kind: 'entry' | 'playlist'; readonly path: string }
  | { readonly kind: 'file'; readonly path: string; readonly name: string };

export function targetOf({ path, query }: HttpRequest): Target | undefined {
  if (path.endsWith('.m3u8')) {
    return { kind: query.has(PLAYLIST) ? 'playlist' : 'entry', path: path.slice(0, -'.m3u8'.length) };
  }
  const slash = path.lastIndexOf('/');
  if (slash < 0 || !/\.(?:m4s|mp4|ts)$/.test(path)) return undefined;
  return { kind: 'file', path: path.slice(0, slash), name: path.slice(slash + 1) };
}

export function resumeTokenOf({ query }: HttpRequest): string {
  return query.get(RESUME_TOKEN) ?? '';
}

/** The query that the viewer gave, without what we and its player have added. */
export function ownQueryOf({ query }: HttpRequest): URLSearchParams {
  return new URLSearchParams(
    [...query].filter(([name]) => ![PLAYLIST, RESUME_TOKEN, TIME_SHIFT].includes(name) && !name.startsWith('_HLS_')),
  );
}

/** The container that an entry asks for, if any. */
export function containerOf({ query }: HttpRequest): Container | undefined {
  const container = query.get(CONTAINER) ?? undefined;
  if (container === undefined || container === 'fmp4' || container === 'ts') return container;
  throw new Refusal('container must be fmp4 or ts', { reason: 'invalid' });
}

/** What a media playlist's address says that it shows. */
export function viewOf({ query }: HttpRequest): { variant: Variant; shift: TimeShift | undefined } {
  const variant = VARIANTS.get(query.get(PLAYLIST) ?? '') ?? MAIN;
  const [, mediaSequence, delayMs] = /^(\d{1,15})_(-?\d{1,15})$/.exec(query.get(TIME_SHIFT) ?? '')?.map(Number) ?? [];
  const isShifted = mediaSequence !== undefined && delayMs !== undefined;
  return { variant, shift: isShifted ? { mediaSequence, delayMs } : undefined };
}

/** What a blocking reload waits for. */
export function reloadOf({ query }: HttpRequest): { mediaSequence?: number; part?: number } {
  const [sequence, part] = [query.get('_HLS_msn'), query.get('_HLS_part')];
  if (sequence === null && part === null) return {};
  if (![sequence ?? '', part ?? '0'].every((text) => /^\d{1,15}$/.test(text))) {
    throw new Refusal('_HLS_msn must be a whole number, and so must any _HLS_part', { reason: 'invalid' });
  }
  return { mediaSequence: Number(sequence), part: part === null ? undefined : Number(part) };
}

/** URIs are relative, so that they hold behind any balancer, CDN or path prefix. */
export function playlistUri(
  request: HttpRequest,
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

/** The URIs of the files that a playlist lists. They are the same for everyone, but for the credentials needed. */
export function fileUris(request: HttpRequest, check: ViewerCheck): (name: string) => string {
  const needsResumeToken = check.stream === undefined;
  const query = needsResumeToken ? ownQueryOf(request) : new URLSearchParams();
  if (check.needsPlayToken) query.set('token', request.query.get('token') ?? '');
  if (needsResumeToken) query.set(RESUME_TOKEN, resumeTokenOf(request));
  const [stem, suffix] = [stemOf(request), query.size > 0 ? `?${query}` : ''];
  return (name) => `${stem}/${name}${suffix}`;
}

/** From the address as it was sent, since a player does not take an encoded slash for a folder. */
function stemOf({ raw }: HttpRequest): string {
  const last = raw.url?.split('?', 1)[0]?.split('/').at(-1) ?? '';
  return encodeURIComponent(decodeURIComponent(last).slice(0, -'.m3u8'.length));
}
