import { waitFor } from '../kit/wait.ts';

export async function get(url, options) {
  const response = await fetch(url, options);
  const bytes = Buffer.from(await response.arrayBuffer());
  return { status: response.status, cache: response.headers.get('cache-control'), bytes, text: bytes.toString() };
}

/** The same address on another node. */
export const on = (node, url) => url.replace(/:\d+\//, `:${node.httpPort}/`);

const urisIn = (text, base) => (text.match(/^[^#\n].*$/gm) ?? []).map((uri) => new URL(uri, base).href);

/** Starts as a viewer, and gives the address of its media playlist. */
export function enter(url, options) {
  return waitFor(`a playlist at ${url}`, async () => {
    const { status, text } = await get(url, options);
    if (status !== 200) throw new Error(`${status} ${text}`);
    return urisIn(text, url)[0];
  });
}

/** Waits until the media playlist lists this many segments. */
export function listing(url, count = 1) {
  return waitFor(`${count} segments`, async () => {
    const answer = await get(url);
    if (answer.status !== 200) throw new Error(`${answer.status} ${answer.text}`);
    const segments = urisIn(answer.text, url);
    const init = urisIn(/#EXT-X-MAP:URI="(.*)"/.exec(answer.text)?.[1] ?? '', url)[0];
    const mediaSequence = Number(/MEDIA-SEQUENCE:(\d+)/.exec(answer.text)[1]);
    return segments.length >= count && { ...answer, segments, init, mediaSequence };
  });
}
