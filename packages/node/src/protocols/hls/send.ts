import type { ServerResponse } from 'node:http';

export interface Content {
  readonly chunks: readonly Buffer[];
  readonly contentType: string;
  readonly cacheControl: string;
}

export function playlistContent(text: string | Buffer, cacheControl: string): Content {
  return {
    chunks: [typeof text === 'string' ? Buffer.from(text) : text],
    contentType: 'application/vnd.apple.mpegurl',
    cacheControl,
  };
}

/** Writes the chunks themselves, which all viewers share. Gives the size of the body sent. */
export function send(
  response: ServerResponse,
  { chunks, contentType, cacheControl }: Content,
  stallMs: number,
): number {
  if (response.destroyed) return 0;
  const bytes = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  response.writeHead(200, {
    'content-type': contentType,
    'content-length': bytes,
    'cache-control': cacheControl,
    'x-content-type-options': 'nosniff',
  });
  // A client that does not read would keep segments in memory long after the window has let them go.
  response.setTimeout(stallMs, () => response.destroy());
  response.cork();
  for (const chunk of chunks) response.write(chunk);
  response.end();
  return response.req.method === 'HEAD' ? 0 : bytes;
}
