import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';

const FOLDER = process.env.HEADWATER_TEST_CAMERA_SAMPLES;

/** A test of real captures, which their licence keeps out of the repository. */
export function captureTest(name, body) {
  test(name, ({ skip }) => {
    if (FOLDER) return body();
    const reason = 'HEADWATER_TEST_CAMERA_SAMPLES does not name a folder of captures';
    console.warn(`skipped: ${reason}`);
    return skip(reason);
  });
}

export function capture(name) {
  return readFileSync(join(FOLDER, name));
}

const series = (count, nameOf) => Array.from({ length: count }, (_, i) => capture(nameOf(i)));

export const swannPieces = () => series(10, (i) => `video_stream_swan_0${i}.raw`);
export const argusKeyframePieces = () => series(5, (i) => `argus2_iframe_${i}.raw`);
export const argusPictureAndSoundPieces = () => series(18, (i) => `argus2_pframe_${i}.raw`);
