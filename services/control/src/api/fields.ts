import { hideSecrets } from '@headwater/cluster';
import { checkPath } from '@headwater/hub';
import type { Settings } from '@headwater/runtime';
import { Type } from 'typebox';
import { invalidField } from './problem.ts';
import { Strict } from './validation.ts';

export const StreamPath = Type.String({ minLength: 1, description: 'Such as live/show.' });
export const ById = Strict({ id: Type.String({ maxLength: 100 }) });
export const ByPath = Strict({ path: StreamPath });
export const NoContent = { 204: Type.Null({ description: 'Done.' }) };

/** Checks a path by the same rules that nodes apply, and throws a 400 problem if it is not valid. */
export function requirePath(path: string, settings: Settings, field = 'path'): string {
  try {
    checkPath(path, settings.limits.pathBytes);
  } catch (error) {
    throw invalidField(field, `is not valid: ${(error as Error).message}`);
  }
  if (hideSecrets(path) !== path) throw invalidField(field, 'holds what looks like a key or a token');
  return path;
}

/** The message never repeats the URL, which may hold a password. */
export function requireUrl(text: string, schemes: readonly string[], field = 'url'): URL {
  const url = URL.canParse(text) && !/\p{Cc}/u.test(text) ? new URL(text) : undefined;
  if (url?.hostname && schemes.includes(url.protocol.slice(0, -1))) return url;
  const hasScheme = schemes.some((scheme) => text.startsWith(`${scheme}://`));
  if (hasScheme) throw invalidField(field, 'is not a valid URL; percent-encode any / ? # or @ in a password');
  throw invalidField(field, `must be a URL that starts with ${schemes.map((scheme) => `${scheme}://`).join(' or ')}`);
}
