import { createHash, randomBytes } from 'node:crypto';

/** Lets a key be told from a stream's name, and be found and hidden wherever someone has pasted it. */
export const KEY_PREFIX = 'hwk_';

/**
 * The prefix, the id, and 128 random bits. Nothing in it needs escaping in a URL or means something to an encoder.
 * It has 49 characters, which is as long as ffmpeg lets a password be.
 */
export function createPublishKey(): { id: string; key: string } {
  const id = randomBytes(6).toString('hex');
  return { id, key: `${KEY_PREFIX}${id}_${randomBytes(16).toString('hex')}` };
}

export function isKeyId(text: string): boolean {
  return /^[\da-f]{12}$/.test(text);
}

export function keyIdOf(key: string): string | undefined {
  const id = /^hwk_(\w+)_[\da-f]{32}$/.exec(key)?.[1];
  return id && isKeyId(id) ? id : undefined;
}

/** A key is too random to guess from its hash, so a slow hash would add nothing. */
export function hashKey(key: string): string {
  return createHash('sha256').update(key).digest('hex');
}
