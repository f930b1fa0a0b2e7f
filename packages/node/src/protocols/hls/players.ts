import { setTimeout as sleep } from 'node:timers/promises';
import { FIRST_SEGMENTS, type TimeShift } from '@headwater/hls';
import type { Viewer } from '@headwater/hub';
import type { Client } from '../../http/exchange.ts';
import type { HlsStream } from './hls-stream.ts';

/** A script in a page, such as hls.js; a browser's own player; or any other program. */
export type Player = 'script' | 'browser' | 'other';

export function playerOf({ userAgent, destination, origin, range }: Client): Player {
  if (!userAgent.startsWith('Mozilla/')) return 'other';
  // Browsers name the destination only to a secure origin. Elsewhere, a media element gives itself away by its range.
  const isScript = destination ? destination === 'empty' : origin !== undefined && !range;
  return isScript ? 'script' : 'browser';
}

/** Whether the stream has enough whole segments, from a keyframe on, for this player's first playlist. */
export function canStart(player: Player, { muxer, hasEnded, isLive, isBehindSlowLink }: HlsStream): boolean {
  const { start } = muxer;
  if (!start || hasEnded) return false;
  // A script starts on one segment. Without parts to follow, it would run out before it heard of the next.
  if (player === 'script') return start.segments >= (start.shift ? 2 : 1);
  // The publisher has left, so there may never be more.
  if (!isLive && player === 'other') return true;
  // Two do for GStreamer, which is the strictest of the others, and this viewer has waited long already.
  return start.segments >= (player === 'other' && isBehindSlowLink ? 2 : FIRST_SEGMENTS);
}

/** VLC starts this far from the end, if the playlist is that long. */
const VLC_LEAD_MS = 15_000;

/** Once VLC has run dry, as when an encoder returns, it drops pictures for good. So it gets all the lead that it takes. */
export function shiftFor({ userAgent }: Client, { muxer }: HlsStream): TimeShift | undefined {
  const isVlc = userAgent.includes('LibVLC/');
  return (isVlc && muxer.earlyStart(VLC_LEAD_MS)) || muxer.start?.shift;
}

/** How this player's media playlists differ from the shared one. */
export function quirksOf(client: Client) {
  const player = playerOf(client);
  const isScript = player === 'script';
  const isChromium = player === 'browser' && client.userAgent.includes('Chrome/');
  // mpv reads HLS with ffmpeg's library, under a name of its own.
  const isForFfmpeg = /^(?:Lavf\/|libmpv|mpv )/.test(client.userAgent);
  return { isScript, omitsDates: isChromium, isForFfmpeg };
}

/** Less than the target duration, which is the most that Chromium's own player waits to start. */
const START_MS = 1400;

/**
 * Holds a viewer's second segment back until its decoder has had time to start on the first. Without that, on a fast
 * network, Chromium's own player fetches all that is listed, takes its start for a pause, and fails.
 */
export class StartPacer {
  readonly #starts = new WeakMap<Viewer, { first?: string; untilMs: number }>();

  /** Call it for each media playlist of a viewer that needs this. */
  add(viewer: Viewer): void {
    if (!this.#starts.has(viewer)) this.#starts.set(viewer, { untilMs: 0 });
  }

  /** Undefined if this file need not wait. */
  hold(viewer: Viewer, name: string): Promise<void> | undefined {
    const start = this.#starts.get(viewer);
    if (!start || name.endsWith('.mp4')) return undefined;
    if (start.first === undefined) Object.assign(start, { first: name, untilMs: performance.now() + START_MS });
    const waitMs = start.untilMs - performance.now();
    return name !== start.first && waitMs > 0 ? sleep(waitMs) : undefined;
  }
}
