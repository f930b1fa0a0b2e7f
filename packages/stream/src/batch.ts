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
  /** The headers in force before the first frame. A stream reads them only if it has missed earlier frames. */
  readonly headers: readonly Frame[];
  /** Except for headers, their data may be lent for the length of the call that carries them. Copy what you keep. */
  readonly frames: readonly Frame[];
}

/** The headers in force once `header` has arrived. Lists are never changed, so they are shared freely. */
export function withHeader(headers: readonly Frame[], header: Frame): readonly Frame[] {
  const index = headers.findIndex(
    (held) => held.kind === header.kind && held.track === header.track && held.header === header.header,
  );
  if (index >= 0) return headers.with(index, header);
  // Players read metadata before they set up their decoders.
  return header.header === 'metadata' ? [header, ...headers] : [...headers, header];
}
