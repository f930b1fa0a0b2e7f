import { createRequire } from 'node:module';
import { waitFor } from '../kit/wait.ts';

/** hls.js with its default settings. Its playlists, and its media, are asked of each of `nodes` in turn. */
export async function playInBrowser(browser, nodes, path) {
  const page = await browser.newPage();
  await page.goto(nodes[0].httpUrl(''));
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve('hls.js/dist/hls.min.js') });
  const start = ({ url, ports }) => {
    Object.assign(window, { errors: [], answeredBy: {} });
    const turns = { playlist: 0, media: 0 };
    const xhrSetup = (xhr, asked) => {
      const address = new URL(asked);
      const kind = address.pathname.endsWith('.m3u8') ? 'playlist' : 'media';
      address.port = ports[turns[kind]++ % ports.length];
      const key = `${kind} ${address.port}`;
      xhr.addEventListener('readystatechange', () => xhr.status === 200 && Object.assign(answeredBy, { [key]: true }));
      xhr.open('GET', address.href, true);
    };
    window.hls = new Hls({ xhrSetup });
    hls.on(Hls.Events.ERROR, (_event, { details, fatal }) => errors.push({ details, fatal }));
    hls.on(Hls.Events.FRAG_CHANGED, (_event, { frag }) => Object.assign(window, { init: frag.initSegment?.relurl }));
    const video = Object.assign(document.createElement('video'), { muted: true, autoplay: true });
    hls.attachMedia(document.body.appendChild(video));
    hls.loadSource(url);
  };
  await page.evaluate(start, { url: nodes[0].httpUrl(`${path}.m3u8`), ports: nodes.map(({ httpPort }) => httpPort) });

  const look = () =>
    page.evaluate(() => ({
      init: window.init,
      seconds: hls.media.currentTime,
      pictures: hls.media.getVideoPlaybackQuality().totalVideoFrames,
      answeredBy: Object.keys(answeredBy),
      errors,
      failures: errors.filter(({ fatal, details }) => fatal || /pars|append/i.test(details)),
    }));
  const until = (description, holds) =>
    waitFor(
      description,
      async () => {
        const seen = await look();
        if (!holds(seen)) throw new Error(JSON.stringify(seen));
        return seen;
      },
      30_000,
    );
  return {
    page,
    look,
    until,
    /** Waits until time has advanced, and pictures have been decoded, for this long. */
    async watch(seconds) {
      const from = await until('a first picture', ({ pictures }) => pictures > 0);
      return until(
        `${seconds} s of play`,
        (now) => now.seconds > from.seconds + seconds && now.pictures > from.pictures + 30 * seconds,
      );
    },
  };
}
