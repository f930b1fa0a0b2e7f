import { Refusal } from './refusal.ts';

/**
 * Throws unless `path` can name a stream. Any printable text can, except what URLs and file systems would take for
 * something else. The message never repeats the path, which may be a mistyped key.
 */
export function checkPath(path: string, maxBytes: number): void {
  const problem = problemWith(path, maxBytes);
  if (problem) throw new Refusal(`the stream path ${problem}`, { reason: 'invalid' });
}

function problemWith(path: string, maxBytes: number): string | undefined {
  const bytes = Buffer.byteLength(path);
  if (bytes === 0) return 'is empty; use an address like rtmp://host/live/show';
  if (bytes > maxBytes) return `of ${bytes} bytes is over the ${maxBytes}-byte limit (limits.pathBytes)`;
  if (/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}]/u.test(path)) return 'holds a line break or another control character';
  if (path.includes('?')) return 'holds a "?"';
  if (path.split('/').some((segment) => /^\.{0,2}$/.test(segment))) return 'has an empty, "." or ".." segment';
  return undefined;
}
