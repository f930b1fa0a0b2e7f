import type { Browser, Page } from 'playwright-core';
import { expect } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import { API_TOKEN } from '../kit/headwater.ts';
import { waitFor } from '../kit/wait.ts';

/** A new tab. The test fails if, by its end, the page has thrown an error or broken its security policy. */
export async function openTab(browser: Browser): Promise<Page> {
  const page = await browser.newPage({ permissions: ['clipboard-read', 'clipboard-write'] });
  const faults: string[] = [];
  page.setDefaultTimeout(20_000);
  page.on('pageerror', (error) => faults.push(String(error)));
  await page.exposeFunction('reportViolation', (text: string) => faults.push(text));
  await page.addInitScript(`addEventListener('securitypolicyviolation', (event) =>
    reportViolation([event.violatedDirective, event.blockedURI, event.sourceFile].join(' ')))`);
  defer(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  return page;
}

/** Through a sign-in link, and then on to a page such as `keys`. */
export async function openConsole(browser: Browser, baseUrl: string, place = '', token = API_TOKEN): Promise<Page> {
  const page = await openTab(browser);
  await page.goto(`${baseUrl}/#token=${token}`);
  await page.getByRole('navigation').waitFor();
  await page.goto(`${baseUrl}/#/${place}`);
  return page;
}

export async function confirm(page: Page, label: string): Promise<void> {
  await page.getByRole('dialog').getByRole('button', { name: label }).click();
}

/** Until time has advanced and frames have been decoded, counting from now. */
export async function waitForPlayback(page: Page): Promise<void> {
  const look = () =>
    page.locator('video').evaluate((video: HTMLVideoElement) => ({
      seconds: video.currentTime,
      frames: video.getVideoPlaybackQuality().totalVideoFrames,
    }));
  await page.getByText('Playing from').waitFor();
  let from = await look();
  await waitFor(
    'the player to advance',
    async () => {
      const now = await look();
      // A player that starts again counts from zero.
      if (now.frames < from.frames) from = now;
      return now.seconds > from.seconds + 0.5 && now.frames > from.frames + 15;
    },
    30_000,
  );
}
