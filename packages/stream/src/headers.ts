import type { Frame } from '@headwater/media';

/** The headers in force once `header` has arrived. Lists are never changed, so they are shared freely. */
export function withHeader(headers: readonly Frame[], header: Frame): readonly Frame[] {
  const index = headers.findIndex(
    (held) => held.kind === header.kind && held.track === header.track && held.header === header.header,
  );
  if (index >= 0) return headers.with(index, header);
  // Players read metadata before they set up their decoders.
  return header.header === 'metadata' ? [header, ...headers] : [...headers, header];
}
