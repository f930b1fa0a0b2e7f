import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { beforeAll, expect, test } from 'vitest';
import { launchBrowser } from '../kit/browser.ts';
import { defer } from '../kit/cleanup.ts';
import { startCluster } from '../kit/cluster.ts';
import { makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { READ_TOKEN } from '../kit/headwater.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { confirm, openConsole, openTab } from './console.fixture.ts';

let browser;
let clip;
let cluster;
let edge;

const open = (place, token?) => openConsole(browser, cluster.api.baseUrl(), place, token);
const goTo = (page, name) => page.getByRole('navigation').getByRole('link', { name }).click();
const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
const field = (page, label) => page.getByLabel(label, { exact: true });
const shown = (page, label) =>
  page.getByRole('dialog').locator(`.copyable:has(> span:text-is("${label}")) code`).innerText();

async function save(page) {
  await press(page, 'Save');
  await page.getByText('Saved.', { exact: true }).waitFor();
}

async function create(page, what, path) {
  await press(page, `Create ${what}`);
  await page.getByLabel('Stream path').fill(path);
  await confirm(page, `Create ${what}`);
}

beforeAll(async () => {
  [browser, clip, cluster] = await Promise.all([
    launchBrowser(),
    makeClip({ seconds: 20 }),
    startCluster({ origins: [{ TICK_MS: '50' }], edges: [{}] }),
  ]);
  [, edge] = cluster.nodes();
});

test('with the console alone, a closed and recorded app goes live, and a link with a token plays it', async () => {
  const page = await open('apps');
  await press(page, 'Set up app');
  await page.getByLabel('App name').fill('club');
  await confirm(page, 'Set up app');
  await page.getByLabel('Who may publish').selectOption('With a key');
  await page.getByLabel('Who may play').selectOption('With a token');
  await page.getByLabel('Record every stream').check();
  await save(page);

  await goTo(page, 'Keys');
  await create(page, 'key', 'club/night');
  const [server, streamKey] = [await shown(page, 'OBS server'), await shown(page, 'OBS stream key')];
  await confirm(page, 'Done');
  await expect(publishNumbered(`${server}/night`)).rejects.toThrow(/key/);
  publishWithFfmpeg(clip, `${server}/${streamKey}`, { loop: true });

  await create(page, 'token', 'club/night');
  await press(page, 'Copy Link');
  const link = await page.evaluate(() => navigator.clipboard.readText());
  expect(link).toMatch(`${cluster.api.baseUrl()}/play/club/night.html?token=`);
  await confirm(page, 'Done');
  await goTo(page, 'Recordings');
  await page.getByRole('row', { name: 'club/night' }).getByText('recording', { exact: true }).waitFor();

  const friend = await openTab(browser);
  expect((await friend.goto(link)).status()).toBe(200);
  const frames = () => friend.locator('video').evaluate((video) => video.getVideoPlaybackQuality().totalVideoFrames);
  await waitFor('the link to play', async () => (await frames()) > 30, 30_000);
  await friend.goto(link.split('?')[0]);
  await friend.getByText('This stream is private').waitFor();
  expect(await frames()).toBe(0);
});

test('a key or a token for an open app offers to close it, and rotation ends tokens only when told to', async () => {
  await cluster.api.put('/v1/apps/ajar', { takeover: 'standby' });
  const page = await open('keys');
  await create(page, 'key', 'ajar/show');
  await page.getByText('The app “ajar” is still open.').waitFor();
  await confirm(page, 'Require a key');
  await page.getByText('It now takes a key').waitFor();
  await expect(publishNumbered(edge.url('ajar/show'))).rejects.toThrow(/key/);
  await publishNumbered(`${edge.url('ajar/show')}?key=${await shown(page, 'Key')}`);
  await confirm(page, 'Done');

  await create(page, 'token', 'ajar/show');
  await confirm(page, 'Require a token');
  await page.getByText('It now takes a token').waitFor();
  const policy = await cluster.api.get('/v1/apps/ajar');
  expect(policy).toEqual({ app: 'ajar', takeover: 'standby', publishAuth: 'key', playAuth: 'token' });
  const makeUrl = async () => `${edge.url('ajar/show')}?token=${await shown(page, 'Token')}`;
  const first = await makeUrl();
  await confirm(page, 'Done');

  await press(page, 'Rotate');
  await confirm(page, 'Rotate');
  await page.getByText('last until the next rotation').waitFor();
  await playNumbered(first);
  await create(page, 'token', 'ajar/show');
  const second = await makeUrl();
  await confirm(page, 'Done');
  await press(page, 'Rotate');
  await page.getByLabel('End every token now').check();
  await confirm(page, 'Rotate');
  await page.getByText('Every earlier token has ended.').waitFor();
  await expect(playNumbered(second)).rejects.toThrow(/token/);
});

test("the form shows the nodes' defaults, keeps what was typed through a refusal, and changes only what was touched", async () => {
  const calls = [];
  const backend = createServer(async (request, response) => {
    calls.push({ url: request.url, signature: request.headers['headwater-signature'], body: await text(request) });
    response.end();
  });
  await once(backend.listen(0, '127.0.0.1'), 'listening');
  defer(() => backend.close().closeAllConnections());
  const hook = `http://127.0.0.1:${backend.address().port}`;

  const page = await open('apps/full');
  await page.getByLabel('Who may publish').getByText('Default: Anyone').waitFor({ state: 'attached' });
  expect(await page.getByLabel('Tick').getAttribute('placeholder')).toBe('Default: Differs by node');
  await page.getByLabel('Tick').fill('0');
  await page.getByLabel('HLS segments').selectOption('MPEG-TS');
  await page.getByLabel('Before a publish').fill(`${hook}/publish?password=hidden`);
  await page.getByLabel('Before a play').fill(`${hook}/play`);
  await field(page, 'Addresses that may play').selectOption('Only those listed');
  await page.getByLabel('List of addresses that may play').fill('10.0.0.0/8\nnonsense');
  await press(page, 'Save');
  await page.getByRole('alert').getByText('“nonsense” in “Addresses that may play” must be an IP').waitFor();
  await page.getByLabel('List of addresses that may play').fill('10.0.0.0/8');
  await save(page);
  const secret = await shown(page, 'Secret');
  await confirm(page, 'Done');

  await page.getByLabel('Before a play').fill('');
  await field(page, 'Addresses that may play').selectOption('All');
  await cluster.api.patch('/v1/apps/full', { takeover: 'replace' });
  await save(page);
  expect(await cluster.api.get('/v1/apps/full')).toEqual({
    app: 'full',
    tickMs: 0,
    hlsContainer: 'ts',
    takeover: 'replace',
    webhooks: { onPublish: `${hook}/publish?***` },
  });
  await publishNumbered(edge.url('full/show'));
  const [{ url, signature, body }] = calls;
  const [, time, digest] = /t=(\d+),v1=(\w+)/.exec(signature);
  expect(url).toBe('/publish?password=hidden');
  expect(digest).toBe(createHmac('sha256', secret).update(`${time}.${body}`).digest('hex'));

  const reader = await open('apps/full', READ_TOKEN);
  expect(await reader.getByLabel('Tick').isDisabled()).toBe(true);

  await press(page, 'Remove policy');
  await confirm(page, 'Remove policy');
  await page.getByRole('region', { name: "The nodes' defaults" }).getByText('50 ms').waitFor();
  expect((await cluster.api.request('GET', '/v1/apps/full')).status).toBe(404);
});

test('a node that has not confirmed a change is named until it has', async () => {
  const page = await open('apps/late');
  await page.getByLabel('Who may play').selectOption('With a token');
  edge.signal('SIGSTOP');
  await press(page, 'Save');
  await page.getByText('Saved, but not every node has confirmed it.').waitFor();
  const notice = page.getByText(`not confirmed by ${edge.id}`);
  await notice.waitFor();
  const checkAgain = async () => {
    await Promise.all([page.waitForResponse(/unconfirmed/), press(page, 'Check again')]);
    await page.getByText('Checking…').waitFor({ state: 'detached' });
    return notice.isVisible();
  };
  // Control forgets a silent node, which may all the same be serving viewers.
  await waitFor('the edge to be forgotten', async () => (await cluster.api.get('/v1/nodes')).items.length === 1);
  expect(await checkAgain()).toBe(true);
  edge.signal('SIGCONT');
  await waitFor('the edge to be back', async () => (await cluster.api.get('/v1/nodes')).items.length === 2);
  await waitFor('the notice to go', async () => !(await checkAgain()));
});
