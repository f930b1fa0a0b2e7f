import type { Frame } from '@headwater/media';

/** Names a frame on every node: the publish that it belongs to, and how many frames came before it. */
export interface Position {
  readonly publishId: string;
  readonly sequence: number;
}

/** Consecutive frames of one publish, with the position of the first. The unit in which frames move. */
export interface Batch extends Position {
  /** Orders publishes of one path: a stream never leaves its publish for one with a lower epoch. */
  readonly epoch: number;
  /** The headers in force before the first frame. Only a receiver that missed earlier frames uses them. */
  readonly headers: readonly Frame[];
  /** Except for headers, their data may be lent for the length of the call that carries them. Copy what you keep. */
  readonly frames: readonly Frame[];
}
