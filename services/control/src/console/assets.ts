import { open } from 'node:fs/promises';
import type { Readable } from 'node:stream';

/** This code is bundled into dist/ or dist/chunks/, and the console into dist/console/. */
const FOLDER = new URL(/\/chunks\/[^/]+$/.test(import.meta.url) ? '../console/' : 'console/', import.meta.url);

const CONTENT_TYPES = new Map([
  ['html', 'text/html; charset=utf-8'],
  ['js', 'text/javascript; charset=utf-8'],
  ['css', 'text/css; charset=utf-8'],
  ['svg', 'image/svg+xml'],
  ['woff2', 'font/woff2'],
]);

export interface Asset {
  readonly contentType: string;
  readonly bytes: number;
  readonly body: Readable;
}

/** Streams from the disk each time, so that the console costs control no memory. Undefined if there is no such file. */
export async function openAsset(name: string): Promise<Asset | undefined> {
  const contentType = CONTENT_TYPES.get(/^[\w-]{1,100}\.(\w+)$/.exec(name)?.[1] ?? '');
  if (!contentType) return undefined;
  const file = await open(new URL(name, FOLDER)).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
  });
  return file ? { contentType, bytes: (await file.stat()).size, body: file.createReadStream() } : undefined;
}
