import { execFileSync, spawn } from 'node:child_process';
import { chmodSync, copyFileSync, createReadStream, existsSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { defer } from '../kit/cleanup.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { listen } from '../kit/listen.ts';
import { waitFor } from '../kit/wait.ts';
import { secondOf } from './shows.fixture.ts';

const NOBODY = 65534;

/** Starts a web server for one file, and gives the file's address. */
export async function serveFile(file, { ranges }) {
  const { size } = statSync(file);
  const server = createServer(({ url, headers }, response) => {
    if (url !== '/show.mp4') return response.writeHead(200, { 'content-type': 'text/html' }).end();
    const [, first, last] = (ranges && /(\d+)-(\d*)/.exec(headers.range ?? '')) || [];
    const [start, end] = [Number(first ?? 0), Math.min(Number(last || size), size - 1)];
    if (start > end) return response.writeHead(416).end();
    if (ranges) response.setHeader('accept-ranges', 'bytes');
    if (first) response.setHeader('content-range', `bytes ${start}-${end}/${size}`);
    response.writeHead(first ? 206 : 200, { 'content-type': 'video/mp4', 'content-length': end - start + 1 });
    const stream = createReadStream(file, { start, end });
    stream.pipe(response.on('close', () => stream.destroy()));
  });
  return `http://127.0.0.1:${await listen(server)}/show.mp4`;
}

/** The length that `<video>` shows at once, and the second of the clip that it shows after each seek. It then plays. */
export async function openInChromium(browser, url, seeks) {
  const page = await browser.newPage();
  await page.goto(new URL('.', url).href);
  const seconds = await page.evaluate((src) => {
    const video = document.body.appendChild(Object.assign(document.createElement('video'), { src, muted: true }));
    video.next = (name) =>
      new Promise((resolve, reject) => {
        video.addEventListener(name, resolve, { once: true });
        video.onerror = () => reject(new Error(video.error.message));
      });
    return video.next('loadedmetadata').then(() => video.duration);
  }, url);
  const video = page.locator('video').last();
  const shown = [];
  for (const time of seeks) {
    await video.evaluate((element, to) => Object.assign(element, { currentTime: to }).next('seeked'), time);
    // A page may not read the pixels of a local file, so they are taken from the screen.
    const input = await video.screenshot();
    const [luma] = execFileSync('ffmpeg', '-v error -i - -vf crop=2:2 -pix_fmt yuv420p -f rawvideo -'.split(' '), {
      input,
    });
    shown.push(secondOf(luma));
  }
  await video.evaluate(async (element) => {
    const from = element.currentTime;
    await element.play();
    while (element.currentTime < from + 0.3) await element.next('timeupdate');
  });
  await page.close();
  return { seconds, shown };
}

/** The length that VLC shows, and the second of the clip that it shows first after each seek. */
export async function openInVlc(source, seeks) {
  // VLC refuses to run as root.
  const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  const folder = temporaryFolder();
  chmodSync(folder, 0o777);
  const input = source.startsWith('http') ? source : join(folder, 'show.mp4');
  if (input !== source) copyFileSync(source, input);
  const pictures = join(folder, 'pictures.y4m');
  const args =
    '-I oldrc --rc-fake-tty --aout adummy --vout yuv --avcodec-hw none --no-osd --no-drop-late-frames --yuv-file';
  const vlc = spawn('vlc', [...args.split(' '), pictures, input], {
    ...user,
    env: { PATH: process.env.PATH, HOME: folder },
  });
  defer(() => vlc.kill('SIGKILL'));
  let output = '';
  vlc.stdout.on('data', (text) => {
    output += text;
  });
  vlc.stderr.resume();
  const written = () => (existsSync(pictures) ? readFileSync(pictures, 'latin1').split('FRAME\n').slice(1) : []);
  const secondsShown = () => written().flatMap((picture) => (picture ? secondOf(picture.charCodeAt(0)) : []));

  await waitFor('a picture in VLC', () => secondsShown().length > 0, 30_000);
  vlc.stdin.write('get_length\n');
  const seconds = Number(await waitFor('the length', () => /^(\d+)\r?\n/m.exec(output)?.[1]));
  const shown = [];
  for (const time of seeks) {
    const before = secondsShown();
    vlc.stdin.write(`seek ${time}\n`);
    // Until the seek takes effect, pictures follow on from one another.
    const jump = () =>
      secondsShown()
        .slice(before.length - 1)
        .find((second, index, all) => index > 0 && ![0, 1].includes(second - all[index - 1]));
    shown.push((await waitFor(`a seek to ${time} s`, () => jump() !== undefined && [jump()], 15_000))[0]);
  }
  vlc.kill('SIGKILL');
  return { seconds, shown };
}
