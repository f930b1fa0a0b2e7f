import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '../kit/folders.ts';
import { READ_TOKEN } from '../kit/headwater.ts';
import { waitFor } from '../kit/wait.ts';

/** A stream's recordings, oldest first. */
export async function recordingsOf(api, path) {
  return (await api.get(`/v1/recordings?path=${encodeURIComponent(path)}`)).items.reverse();
}

export function waitForRecordings(api, path, description, isReady) {
  const look = async () => {
    const items = await recordingsOf(api, path);
    return items.length > 0 && isReady(items) && items;
  };
  return waitFor(`${description} (${path})`, look, 30_000);
}

export const areFinished = (items) => items.every(({ state }) => state === 'finished');
export const totalMs = (items) => items.reduce((sum, { durationMs }) => sum + durationMs, 0);

export async function download(api, id, headers = {}) {
  const response = await fetch(`${api.baseUrl()}/v1/recordings/${id}/file`, {
    headers: { authorization: `Bearer ${READ_TOKEN}`, connection: 'close', ...headers },
  });
  const bytes = Buffer.from(await response.arrayBuffer());
  const file = join(temporaryFolder(), 'download.mp4');
  writeFileSync(file, bytes);
  return { status: response.status, headers: response.headers, bytes, file };
}

/** The numbers that `publishNumbered` put into its pictures, which are the frames with this much padding. */
export function pictureNumbers(bytes) {
  return [...bytes.toString('latin1').matchAll(/main (\d+) {100}/g)].map(([, number]) => Number(number));
}

export function filesUnder(folder) {
  return readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
}
