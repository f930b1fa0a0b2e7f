/** The watch page and its scripts, which nodes serve at their root and control under `/play/`. */
import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import type { IncomingHttpHeaders } from 'node:http';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';

export const PAGE_SUFFIX = '.html';

export interface WatchFile {
  readonly headers: Readonly<Record<string, string>>;
  readonly bytes: Buffer;
}

/** This code is bundled into dist/ or dist/chunks/, and the scripts into dist/watch/. */
const FOLDER = new URL(/\/chunks\/[^/]+$/.test(import.meta.url) ? '../watch/' : 'watch/', import.meta.url);
/** Sites embed it by this name. What it loads has a hash in its name. */
const ENTRY = 'player.js';
const STYLE = 'html,body{height:100%;margin:0;background:#000}headwater-player{height:100%;aspect-ratio:auto}';

/**
 * `depth` is the number of slashes in the stream's path as the browser sees it. The page holds nothing else of its
 * address, and so no text of a user's: the script reads that from the address bar.
 */
export function pageFor(depth: number, frameOrigins: readonly string[]): WatchFile {
  const policy = [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'sha256-${createHash('sha256').update(STYLE).digest('base64')}'`,
    'img-src data:',
    // Edges come and go while the page is open, so they cannot be listed.
    'connect-src http: https:',
    'media-src blob: http: https:',
    "base-uri 'none'",
    "form-action 'none'",
    `frame-ancestors ${["'self'", ...frameOrigins].join(' ')}`,
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
  ];
  const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="dark">
<title>Live</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
<script type="module" src="./${'../'.repeat(depth)}${ENTRY}"></script>
<headwater-player page></headwater-player>
<noscript>This page needs JavaScript.</noscript>
`;
  const headers = {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': policy.join('; '),
    // The address may hold a token.
    'referrer-policy': 'no-referrer',
    'cache-control': 'no-cache',
    'x-content-type-options': 'nosniff',
  };
  return { headers, bytes: Buffer.from(html) };
}

export function isScript(name: string): boolean {
  return name === ENTRY || /^player\/[\w-]+\.js$/.test(name);
}

export function acceptsGzip(headers: IncomingHttpHeaders): boolean {
  return /\bgzip\b(?!;\s*q=0(?:\.0*)?(?:,|$))/.test(String(headers['accept-encoding']));
}

let loading: Promise<Map<string, { plain: WatchFile; gzipped: WatchFile }>> | undefined;

/** Undefined if there is no such script. They take no memory until one is asked for. */
export async function scriptNamed(name: string, isGzipped: boolean): Promise<WatchFile | undefined> {
  loading ??= loadScripts().catch((error) => {
    loading = undefined;
    throw error;
  });
  return (await loading).get(name)?.[isGzipped ? 'gzipped' : 'plain'];
}

async function loadScripts() {
  const names = [ENTRY, ...(await readdir(new URL('player', FOLDER))).map((name) => `player/${name}`)];
  const scripts = names.filter(isScript).map(async (name) => {
    const bytes = await readFile(new URL(name, FOLDER));
    const headers = {
      'content-type': 'text/javascript; charset=utf-8',
      'cache-control': name === ENTRY ? 'public, max-age=300' : 'public, max-age=31536000, immutable',
      'x-content-type-options': 'nosniff',
      vary: 'accept-encoding, origin',
    };
    const gzipped = { headers: { ...headers, 'content-encoding': 'gzip' }, bytes: await promisify(gzip)(bytes) };
    return [name, { plain: { headers, bytes }, gzipped }] as const;
  });
  return new Map(await Promise.all(scripts));
}
