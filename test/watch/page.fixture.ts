import { waitFor } from '../kit/wait.ts';

/** Runs in the page. It keeps the longest time for which the picture has stood still, and every state shown. */
export function startCounting() {
  const player = document.querySelector('headwater-player');
  const seen = {
    pictures: 0,
    shownAtMs: 0,
    longestStillMs: 0,
    skippedSeconds: 0,
    states: [player.getAttribute('state')],
  };
  let lastSeconds = null;
  player.addEventListener('statechange', ({ detail }) => seen.states.push(detail.kind));
  const count = (nowMs, { mediaTime }) => {
    if (seen.pictures++ > 0) seen.longestStillMs = Math.max(seen.longestStillMs, nowMs - seen.shownAtMs);
    seen.skippedSeconds = Math.max(seen.skippedSeconds, Math.abs(mediaTime - (lastSeconds ?? mediaTime)));
    [seen.shownAtMs, lastSeconds] = [nowMs, mediaTime];
    player.video.requestVideoFrameCallback(count);
  };
  player.video.requestVideoFrameCallback(count);
  window.look = () => ({
    ...seen,
    state: player.getAttribute('state'),
    video: ['paused', 'ended', 'currentTime', 'duration', 'readyState'].map((name) => player.video[name]).join(),
    way: player.getAttribute('way'),
    notice: player.shadowRoot.querySelector('.notice:not([hidden])')?.textContent ?? '',
  });
}

/** `prepare` runs in the page before its own scripts. */
export async function openPage(browser, url, { prepare, ...options } = {}) {
  const page = await browser.newPage(options);
  const complaints = [];
  /** The ports that media has come from, in order. */
  const ports = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (line) => /Content Security Policy|Trusted/i.test(line.text()) && complaints.push(line.text()));
  page.on('response', (response) => {
    const { port, pathname } = new URL(response.url());
    if (pathname.endsWith('.m4s') && response.ok() && ports.at(-1) !== Number(port)) ports.push(Number(port));
  });
  if (prepare) await page.addInitScript(prepare);
  await page.goto(url);
  await page.evaluate(startCounting);

  const look = () => page.evaluate(() => window.look());
  const until = (description, holds) =>
    waitFor(
      description,
      async () => {
        const seen = await look();
        if (!holds(seen)) throw new Error(JSON.stringify(seen));
        return seen;
      },
      40_000,
    );
  return {
    page,
    complaints,
    ports,
    look,
    shows: (state) => until(`the state ${state}`, (seen) => seen.state === state),
    async watch(pictures) {
      const from = (await look()).pictures;
      return until(`${pictures} more pictures`, (seen) => seen.pictures >= from + pictures);
    },
  };
}
