/** The stream and the links that the scenarios are run on, and the variables that change them. */
import { FPS } from '../kit/numbered.ts';

function numbersFrom(name: string, fallback: string): number[] {
  const text = process.env[`HEADWATER_TEST_${name}`] ?? fallback;
  const numbers = text.split(',').map(Number);
  if (!numbers.every((number) => number > 0)) throw new Error(`HEADWATER_TEST_${name} must be like ${fallback}`);
  return numbers;
}

/** The round trip for which the targets are stated. */
const USUAL_RTT_MS = 150;
/** Roughly what it takes to find a node, connect to it, and ask for a stream. */
const ROUND_TRIPS_TO_RESUME = 6;

export const [MBIT] = numbersFrom('MBIT', '6');
export const [RTT_MS] = numbersFrom('RTT_MS', `${USUAL_RTT_MS}`);
export const OUTAGE_SECONDS = numbersFrom('OUTAGES', '1,3,5');

export const GOP_MS = 2000;
export const GOP = (GOP_MS / 1000) * FPS;
export const BYTES_PER_PICTURE = (MBIT * 1e6) / 8 / FPS;
const KEYFRAME_RATIO = 6;

/** For `publishNumbered`: a stream shaped like an encoder's. */
export function encoderOf(mbit: number, gop: number) {
  const frameBytes = Math.round((((mbit * 1e6) / 8 / FPS) * gop) / (gop - 1 + KEYFRAME_RATIO));
  return { gop, keyframeRatio: KEYFRAME_RATIO, frameBytes };
}

export const ENCODER = encoderOf(MBIT, GOP);

/** In a push the encoder is at the far site, and in a pull the viewers are. */
export const DIRECTIONS = ['push', 'pull'] as const;

export interface Route {
  readonly direction: (typeof DIRECTIONS)[number];
  /** The link's rate over the stream's. */
  readonly ratio: number;
}

export const ROUTES = DIRECTIONS.flatMap((direction) =>
  numbersFrom('LINK_RATIOS', '1.25,2,15').map((ratio) => ({ direction, ratio, name: `${direction} at ${ratio}x` })),
);

export const linkOf = (ratio: number) => ({ rttMs: RTT_MS, mbit: MBIT * ratio });

/** A target as it is stated, or more if the round trip has been set longer than the usual one. */
export const targetMs = (statedMs: number) => statedMs + ROUND_TRIPS_TO_RESUME * Math.max(0, RTT_MS - USUAL_RTT_MS);
