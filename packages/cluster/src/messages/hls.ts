/** What nodes say to each other so that a path's HLS is numbered on from one publish to the next. */
import { type Static, Type } from 'typebox';
import { Identifier } from './shapes.ts';
import { defineSurvey } from './survey.ts';

/** Far above the numbers of any release, and far enough below what a segment mark can hold to count on from. */
const Sequence = Type.Integer({ minimum: 0, maximum: 2 ** 40 });

export const HlsPosition = Type.Object({
  mediaSequence: Sequence,
  discontinuitySequence: Sequence,
  /** Whole, and past all media time so far. */
  seconds: Type.Integer({ minimum: 0, maximum: 2 ** 34 }),
});
export type HlsPosition = Static<typeof HlsPosition>;

/** Keyed by path. The node of a publish that has gone live asks those that package the path where it must start. */
export const hlsPosition = defineSurvey('hls', Type.Object({ publishId: Identifier }), HlsPosition);
