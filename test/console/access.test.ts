import { beforeAll, expect, test } from 'vitest';
import { launchBrowser } from '../kit/browser.ts';
import { API_TOKEN, READ_TOKEN, startServe } from '../kit/headwater.ts';
import { publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { openConsole, openTab } from './console.fixture.ts';

let browser;
let serve;

beforeAll(async () => {
  [browser, serve] = await Promise.all([launchBrowser(), startServe()]);
});

test('the printed link signs in, and its token leaves the address bar and reaches no log', async () => {
  const own = await startServe({ API_TOKEN: undefined });
  const [, link, token] = await waitFor('the link', () => /Console +(\S+#token=(\S+))/.exec(own.stdout()));
  expect(own.stdout()).toContain(own.httpUrl('live/show.m3u8'));
  const page = await openTab(browser);
  const requested = [];
  page.on('request', (request) => requested.push(request.url()));

  await page.goto(link);
  await page.getByText('Publish your first stream').waitFor();
  expect(page.url()).toBe(`${own.api.baseUrl()}/`);
  await page.reload();
  await page.getByText(own.url('live/show')).waitFor();
  expect(requested.filter((url) => !url.startsWith(own.api.baseUrl()) || url.includes(token))).toEqual([]);
  expect(own.output().replace(own.stdout(), '')).not.toContain(token);
});

test('a token that the user chose is not printed', async () => {
  await waitFor('the welcome', () => serve.stdout().includes(`Console    ${serve.api.baseUrl()}/\n`));
  expect(serve.output()).not.toContain(API_TOKEN);
});

test('signing in by keyboard refuses a wrong token, and signing out forgets the right one', async () => {
  const page = await openTab(browser);
  await page.goto(serve.api.baseUrl());
  await page.locator('input:focus').fill('wrong');
  await page.keyboard.press('Enter');
  await page.getByText('The API token is not valid.').waitFor();

  await page.getByLabel('API token').fill(API_TOKEN);
  await page.keyboard.press('Enter');
  await page.getByRole('button', { name: 'Sign out' }).press('Enter');
  await page.reload();
  await page.getByLabel('API token').waitFor();
  expect(await page.evaluate(() => JSON.stringify([sessionStorage, localStorage]))).not.toContain(API_TOKEN);
});

test('a read-only token is named as such, and its buttons are off', async () => {
  const page = await openConsole(browser, serve.api.baseUrl(), 'keys', READ_TOKEN);
  await page.getByText('This token is read-only.').waitFor();
  expect(await page.getByRole('button', { name: 'Create key' }).isDisabled()).toBe(true);
});

test('the console outlives control, follows events again, and signs out when the token has changed', async () => {
  const first = await startServe();
  const page = await openConsole(browser, first.api.baseUrl());
  await page.getByText('Publish your first stream').waitFor();
  await first.kill();
  await page.getByText('Control is not answering.').waitFor();

  const listening = page.waitForResponse(/v1\/events/);
  const second = await startServe(first.variables);
  await listening;
  await publishNumbered(second.url('live/back'));
  await page.getByRole('region', { name: 'Activity' }).getByText('live/back').waitFor();
  await page.getByText('Control is not answering.').waitFor({ state: 'detached' });

  await second.kill();
  await startServe({ ...first.variables, API_TOKEN: 'another-token-for-tests' });
  await page.getByText('Control no longer accepts the token.').waitFor();
});
