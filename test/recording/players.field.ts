/** Finished recordings, opened as they are in the players that people have. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { launchBrowser } from '../kit/browser.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { needSystemPackages } from '../kit/system-packages.ts';
import { openInChromium, openInVlc, serveFile } from './players.fixture.ts';
import { fragmented, fragmentsOf, record } from './shows.fixture.ts';

await needSystemPackages('vlc-bin', 'vlc-plugin-base');

/** `seeks` go forward and then back, and `shown` are the seconds of the clip that belong there. */
const SHOWS = [
  { name: 'ten minutes', shape: { seconds: 600 }, seeks: [430, 13], shown: [29, 12] },
  { name: 'its index at the end', shape: { seconds: 600 }, rotateSeconds: 1, seeks: [430, 13], shown: [29, 12] },
  { name: 'pictures that start late', shape: { seconds: 90, videoFrom: 5 }, seeks: [75, 18], shown: [29, 12] },
  { name: 'sound that starts late', shape: { seconds: 90, audioFrom: 20 }, seeks: [70, 13], shown: [29, 12] },
  { name: 'a picture held for a minute', shape: { seconds: 120, heldSeconds: 60 }, seeks: [90, 73], shown: [29, 12] },
];

test.for(SHOWS)('Chromium shows the length of a file with $name, and seeks', async (show) => {
  const { shape, rotateSeconds, seeks, shown } = show;
  const file = await record(await fragmentsOf(shape), { rotateSeconds });
  const browser = await launchBrowser();
  const seconds = expect.closeTo(shape.seconds, 0);
  for (const url of [pathToFileURL(file).href, await serveFile(file, { ranges: true })]) {
    expect(await openInChromium(browser, url, seeks)).toEqual({ seconds, shown });
  }
  // Without ranges Chromium seeks in no file.
  expect(await openInChromium(browser, await serveFile(file, { ranges: false }), [])).toEqual({ seconds, shown: [] });
});

test.for(SHOWS)('VLC shows the length of a file with $name, and seeks', async (show) => {
  const { shape, rotateSeconds, seeks, shown } = show;
  const file = await record(await fragmentsOf(shape), { rotateSeconds });
  for (const source of [file, await serveFile(file, { ranges: true })]) {
    expect(await openInVlc(source, seeks)).toEqual({ seconds: shape.seconds, shown });
  }
});

test('a file that release 0.1.0 stored still opens in both', async () => {
  const file = join(temporaryFolder(), 'old.mp4');
  writeFileSync(file, fragmented(await fragmentsOf({ seconds: 60 })));
  const inChromium = await openInChromium(await launchBrowser(), await serveFile(file, { ranges: true }), [30]);
  expect(inChromium).toEqual({ seconds: expect.closeTo(60, 0), shown: [29] });
  expect((await openInVlc(file, [])).seconds).toBe(60);
});
