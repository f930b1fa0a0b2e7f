import type { IncomingHttpHeaders } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { FIRST_SEGMENTS } from '@headwater/hls';
import type { Viewer } from '@headwater/hub';
import type { HlsStream } from './hls-stream.ts';

/** A script in a page, such as hls.js; a browser's own player; or any other program. */
export type Player = 'script' | 'browser' | 'other';

export function playerOf(headers: IncomingHttpHeaders): Player {
  if (!headers['user-agent']?.startsWith('Mozilla/')) return 'other';
  // Browsers name the destination only to a secure origin. Elsewhere, a media element gives itself away by its range.
  const destination = headers['sec-fetch-dest'];
  const isScript = destination ? destination === 'empty' : headers.origin !== undefined && !headers.range;
  return isScript ? 'script' : 'browser';
}

/** Whether the stream has enough whole segments, from a keyframe on, for this player's first playlist. */
export function canStart(player: Player, { muxer, hasEnded, isBehindSlowLink }: HlsStream): boolean {
  const { start } = muxer;
  if (!start || hasEnded) return false;
  // A script starts on one segment. Without parts to follow, it would run out before it heard of the next.
  if (player === 'script') return start.segments >= (start.shift ? 2 : 1);
  // Two do for GStreamer, which is the strictest of the others, and this viewer has waited long already.
  return start.segments >= (player === 'other' && isBehindSlowLink ? 2 : FIRST_SEGMENTS);
}

/** It allows itself a wait of one target duration. */
const CHROMIUM_START_MS = 1400;
const firstSegments = new WeakMap<Viewer, { readonly name: string; readonly atMs: number }>();

export function isChromiumPlayer(headers: IncomingHttpHeaders): boolean {
  return playerOf(headers) === 'browser' && headers['user-agent']?.includes('Chrome/') === true;
}

/**
 * If Chromium's own player has fetched all of its first playlist before its decoder has started, it takes the wait for a
 * pause, throws the media away, and fails. So on a fast network its second segment is held back for a moment.
 */
export async function paceChromium(viewer: Viewer, name: string): Promise<void> {
  if (name.endsWith('.mp4')) return;
  const first = firstSegments.get(viewer) ?? { name, atMs: performance.now() };
  firstSegments.set(viewer, first);
  const waitMs = first.atMs + CHROMIUM_START_MS - performance.now();
  if (name !== first.name && waitMs > 0) await sleep(waitMs);
}
