import { failureOf, type Way } from './way.ts';

/** The browser's own player, as on older iPhones. It cannot change its node, so a move starts it again. */
export const byNativeHls: Way = {
  name: 'native',
  isAvailable: (video) => video.canPlayType('application/vnd.apple.mpegurl') !== '',

  async start({ video, edges, entry, signal, fail }) {
    const edge = await edges.current();
    if (signal.aborted) return;
    edge.left.addEventListener('abort', () => fail({ status: 0, text: 'the edge has gone' }), { signal });
    // The element keeps the node's answer to itself, so the node is asked again.
    const explain = async () => {
      const answer = await edges.fetch(entry, signal).catch(() => undefined);
      fail(answer && answer.status >= 400 ? failureOf(answer) : { text: video.error?.message ?? '' });
    };
    video.addEventListener('error', explain, { signal });
    signal.addEventListener('abort', () => {
      video.removeAttribute('src');
      video.load();
    });
    video.src = edge.base + entry;
  },
};
