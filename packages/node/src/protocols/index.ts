import type { Protocol } from '../protocol.ts';
import { flv } from './flv/index.ts';
import { hls } from './hls/index.ts';
import { page } from './page/index.ts';
import { rtmp } from './rtmp/index.ts';

/** The protocols that every origin and edge runs, in the order in which they start. */
export const PROTOCOLS: readonly Protocol[] = [rtmp, flv, hls, page];
