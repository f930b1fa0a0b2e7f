import { createServer } from 'node:net';
import { CameraLoginError, playCamera } from '@headwater/baichuan';
import { FrameCleaner } from '@headwater/media';
import { expect, test } from 'vitest';
import { CAMERA_CIPHERS, startCamera } from '../kit/camera.ts';
import { defer } from '../kit/cleanup.ts';
import { frameHashes, makeClip } from '../kit/ffmpeg.ts';
import { listen } from '../kit/listen.ts';
import { waitFor } from '../kit/wait.ts';
import { decodedSound, savedAsFlv, signalToNoiseDb } from './playback.fixture.ts';

const clip = await makeClip({ seconds: 2 });
const original = await frameHashes(clip);

function play(url, options = {}) {
  const controller = new AbortController();
  const frames = [];
  const playing = playCamera(url, { signal: controller.signal, onFrame: (frame) => frames.push(frame), ...options });
  const outcome = playing.then(
    () => 'resolved',
    (error) => error,
  );
  const stop = () => {
    controller.abort();
    return outcome;
  };
  defer(stop);
  const pictures = () => frames.filter((frame) => frame.kind === 'video' && !frame.header);
  const waitForPictures = (count) => waitFor(`${count} pictures`, () => pictures().length >= count);
  return { frames, outcome, stop, pictures, waitForPictures };
}

const requestsOf = (camera, id) => camera.requests.filter((request) => request.id === id);

test.each(CAMERA_CIPHERS)('plays the pictures that the camera was given, with the cipher %s', async (cipher) => {
  const camera = await startCamera({ cipher, clip, password: 'p@ss/wörd#1%', speed: 10 });
  const viewer = play(camera.url);
  await viewer.waitForPictures(60);
  expect(await viewer.stop()).toBe('resolved');

  const decoded = await frameHashes(savedAsFlv(viewer.frames));
  expect(decoded.video.slice(0, 60)).toEqual(original.video);
  expect(decoded.audio.length).toBeGreaterThanOrEqual(31);
  // The camera's clock wrapped on the way.
  for (const [i, { timestampMs }] of viewer.pictures().slice(0, 60).entries()) {
    expect(Math.abs(timestampMs - (i * 1000) / 30)).toBeLessThan(2);
  }
  expect(requestsOf(camera, 4)).toMatchObject([{ xml: expect.stringContaining('<handle>0</handle>') }]);
});

test('ADPCM comes through a publish as AAC, with its pitch, level and timing', async () => {
  const viewer = play((await startCamera({ clip, audio: 'adpcm', speed: 10 })).url);
  await viewer.waitForPictures(70);
  await viewer.stop();
  const cleaner = new FrameCleaner();
  const cleaned = [];
  for (const { kind, timestampMs, data } of viewer.frames) cleaner.clean(kind, timestampMs, data, cleaned);

  const sound = cleaned.filter((frame) => frame.kind === 'audio' && !frame.header);
  expect(sound.slice(0, 15)).toMatchObject(
    Array.from({ length: 15 }, (_, i) => ({ codec: 'aac', timestampMs: i * 128 })),
  );
  const [sent, heard] = [await decodedSound(clip), await decodedSound(savedAsFlv(cleaned))];
  expect(signalToNoiseDb(sent.subarray(1024, 15_000), heard.subarray(1024))).toBeGreaterThan(25);
});

test.each([
  ['sub?channel=3', 3, 256, 'subStream'],
  ['extern', 0, 1024, 'externStream'],
])('asks for /%s', async (path, channel, handle, name) => {
  const camera = await startCamera({ cipher: 'xor', audio: 'none' });
  await play(camera.url.replace(/main$/, path)).waitForPictures(1);
  const fields = `<channelId>${channel}</channelId>\n<handle>${handle}</handle>\n<streamType>${name}</streamType>`;
  expect(requestsOf(camera, 3)[0].xml).toContain(fields);
});

test('a wrong password is a login error that does not quote it', async () => {
  const camera = await startCamera({ password: 'right', audio: 'none' });
  const error = await play(camera.url.replace('right', 'mistaken')).outcome;
  expect(error).toBeInstanceOf(CameraLoginError);
  expect(error.message).toBe('the camera refused the login: wrong user or password (status 400)');
  expect(JSON.stringify(camera.requests)).not.toContain('mistaken');
});

test('fails while the camera is down, and plays from time 0 once it is back', async () => {
  const camera = await startCamera({ audio: 'none' });
  const first = play(camera.url);
  await first.waitForPictures(3);
  await camera.stop();
  expect((await first.outcome).message).toMatch(/closed the connection|ECONNRESET/);
  expect((await play(camera.url).outcome).message).toContain('ECONNREFUSED');

  await camera.restart();
  const second = play(camera.url);
  await second.waitForPictures(1);
  expect(second.frames.slice(0, 2)).toMatchObject([{ header: 'config' }, { keyframe: true, timestampMs: 0 }]);
});

test('keeps the link alive, but gives up on a camera that answers and sends no media', async () => {
  const camera = await startCamera({ audio: 'none' });
  const viewer = play(camera.url, { keepaliveMs: 50, silenceTimeoutMs: 1000 });
  await viewer.waitForPictures(40);
  camera.stall();
  expect((await viewer.outcome).message).toBe('the camera sent no usable media in 1000 ms');
  expect(requestsOf(camera, 93).length).toBeGreaterThan(1);
  expect(requestsOf(camera, 234)).toMatchObject([{ status: 200 }]);
  expect(requestsOf(camera, 4)).toHaveLength(1);
});

test('asks a waking camera again', async () => {
  const camera = await startCamera({ audio: 'none', wakingRefusals: 1 });
  await play(camera.url).waitForPictures(1);
  expect(requestsOf(camera, 3)).toHaveLength(2);
});

test('an error from the consumer stops the preview and is the reason given', async () => {
  const camera = await startCamera({ audio: 'none' });
  const error = new Error('no room');
  const onFrame = () => {
    throw error;
  };
  expect(await play(camera.url, { onFrame }).outcome).toBe(error);
  expect(requestsOf(camera, 4)).toHaveLength(1);
});

async function startImpostor(answer) {
  const server = createServer((socket) =>
    socket
      .on('error', () => socket.destroy())
      .resume()
      .write(answer),
  );
  return `baichuan://admin:secret@127.0.0.1:${await listen(server)}`;
}

test('names a server that is no camera', async () => {
  const { outcome } = play(await startImpostor('HTTP/1.1 400 Bad Request\r\n\r\n'));
  expect((await outcome).message).toBe('not Baichuan: a message starts with the bytes 48545450');
});

test('a login that gets no answer times out, or ends with the signal', async () => {
  const url = await startImpostor('');
  expect((await play(url, { loginTimeoutMs: 50 }).outcome).message).toContain('did not complete a login in 50 ms');
  expect(await play(url).stop()).toBe('resolved');
  expect(await play(url, { signal: AbortSignal.abort() }).outcome).toBe('resolved');
});
