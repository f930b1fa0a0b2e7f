/**
 * `PATH.m3u8` is a stream's entry and, with a query, its media playlist. `PATH/NAME.m4s` and `PATH/NAME.mp4` are its
 * media. The extension alone tells which it is, so no stream's name can pass for another's file.
 */

import { Refusal } from '@headwater/hub';
import type { HttpRequest } from '../../http/http-port.ts';
import type { ViewerCheck } from '../../protocol.ts';

const PLAYLIST = 'hlsPlaylist';
const RESUME_TOKEN = 'hlsViewer';

export type Target =
  | { readonly kind: 'entry' | 'playlist'; readonly path: string }
  | { readonly kind: 'file'; readonly path: string; readonly name: string };

export function targetOf({ path, query }: HttpRequest): Target | undefined {
  if (path.endsWith('.m3u8')) {
    return { kind: query.has(PLAYLIST) ? 'playlist' : 'entry', path: path.slice(0, -'.m3u8'.length) };
  }
  const slash = path.lastIndexOf('/');
  if (slash < 0 || !(path.endsWith('.m4s') || path.endsWith('.mp4'))) return undefined;
  return { kind: 'file', path: path.slice(0, slash), name: path.slice(slash + 1) };
}

export function resumeTokenOf({ query }: HttpRequest): string {
  return query.get(RESUME_TOKEN) ?? '';
}

/** The query that the viewer gave, without what we and its player have added. */
export function ownQueryOf({ query }: HttpRequest): URLSearchParams {
  return new URLSearchParams(
    [...query].filter(([name]) => name !== PLAYLIST && name !== RESUME_TOKEN && !name.startsWith('_HLS_')),
  );
}

/** What a blocking reload waits for. */
export function reloadOf({ query }: HttpRequest): { mediaSequence?: number; part?: number } {
  const [sequence, part] = [query.get('_HLS_msn'), query.get('_HLS_part')];
  if (sequence === null && part === null) return {};
  if (![sequence ?? '', part ?? '0'].every((text) => /^\d{1,15}$/.test(text))) {
    throw new Refusal('_HLS_msn must be a whole number, and so must any _HLS_part', { reason: 'invalid' });
  }
  return { mediaSequence: Number(sequence), ...(part !== null && { part: Number(part) }) };
}

/** URIs are relative, so that they hold behind any balancer, CDN or path prefix. */
export function playlistUri(request: HttpRequest, resumeToken: string): string {
  const query = new URLSearchParams([...ownQueryOf(request), [PLAYLIST, 'media'], [RESUME_TOKEN, resumeToken]]);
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
