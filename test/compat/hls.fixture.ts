import type { Member } from '../kit/headwater.ts';

/** Goes as a player does from a stream's address to the last segment that is listed, and gives its bytes. */
export async function newestSegment(node: Member, path: string): Promise<Buffer> {
  let url = new URL(node.httpUrl(`${path}.m3u8`));
  for (;;) {
    const response = await fetch(url, { headers: { connection: 'close' } });
    const body = Buffer.from(await response.arrayBuffer());
    if (!response.ok) throw new Error(`${node.id} gave ${response.status} for ${url.pathname}: ${body}`);
    if (!url.pathname.endsWith('.m3u8')) return body;
    const last = body
      .toString()
      .match(/^[^#\s].*/gm)
      ?.at(-1);
    if (!last) throw new Error(`${node.id} lists no segment:\n${body}`);
    url = new URL(last, url);
  }
}
