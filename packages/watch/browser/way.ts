import type { Edges } from './edges.ts';

/** Why playback stopped: what a node answered, or no status if the fault is in the browser. */
export interface Failure {
  readonly status?: number;
  readonly text: string;
}

export interface Attempt {
  readonly video: HTMLVideoElement;
  readonly edges: Edges;
  /** The stream's entry, below a node's root. */
  readonly entry: string;
  /** Aborts when the attempt is over, and the way must let go of the video. */
  readonly signal: AbortSignal;
  fail(failure: Failure): void;
}

/** One way to play a stream. */
export interface Way {
  readonly name: string;
  isAvailable(video: HTMLVideoElement): boolean;
  start(attempt: Attempt): Promise<void>;
}

export function failureOf({ status, body }: { status: number; body: ArrayBuffer }): Failure {
  return { status, text: new TextDecoder().decode(body).trim() };
}
