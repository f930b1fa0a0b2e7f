/** Version 1 of the names on disk, which docs/recording.md describes. Later releases must go on reading it. */
import { createHash, randomBytes } from 'node:crypto';

export const VERSION_FOLDER = 'v1';
/** In each stream's folder, since the folder's name cannot be turned back into the path. */
export const LABEL_FILE = 'stream.json';

const MAX_SLUG_LENGTH = 60;
const FILE_NAME = /^(\d{8}T\d{9}Z-[\da-f]{12})\.(?:(\d{1,15})ms\.mp4|(\d{1,9})\.part)$/;

/** The slug is for people. The hash alone keeps paths apart, whatever their case, length or script. */
export function folderNameOf(path: string): string {
  const slug = (path.toLowerCase().match(/[a-z\d]+/g) ?? ['stream']).join('-').slice(0, MAX_SLUG_LENGTH);
  return `${slug}-${createHash('sha256').update(path).digest('hex').slice(0, 32)}`;
}

export function encodeLabel(path: string): string {
  return `${JSON.stringify({ version: 1, path })}\n`;
}

/** The stream's path, unless the label is damaged or belongs in another folder. */
export function decodeLabel(text: string, folderName: string): string | undefined {
  try {
    const { version, path } = JSON.parse(text);
    return version === 1 && folderNameOf(path) === folderName ? path : undefined;
  } catch {
    return undefined;
  }
}

export function makeId(startedAtMs: number): string {
  return `${new Date(startedAtMs).toISOString().replace(/[-:.]/g, '')}-${randomBytes(6).toString('hex')}`;
}

export function startOf(id: string): number {
  return Date.parse(id.replace(/^(....)(..)(..T..)(..)(..)(...)Z.*/, '$1-$2-$3:$4:$5.$6Z'));
}

export const unfinishedName = (id: string) => `${id}.${process.pid}.part`;
export const finishedName = (id: string, durationMs: number) => `${id}.${Math.round(durationMs)}ms.mp4`;

export type ParsedName = { readonly id: string } & ({ readonly durationMs: number } | { readonly writerPid: number });

/** Undefined for a file that is not ours, and must be left alone. */
export function parseName(name: string): ParsedName | undefined {
  const [, id, durationMs, writerPid] = FILE_NAME.exec(name) ?? [];
  if (!id || Number.isNaN(startOf(id))) return undefined;
  return durationMs ? { id, durationMs: Number(durationMs) } : { id, writerPid: Number(writerPid) };
}
