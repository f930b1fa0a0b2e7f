import { createHash, randomBytes } from 'node:crypto';

/** The prefix distinguishes a key from a stream name, and lets `hideSecrets` find it in any text. */
export const KEY_PREFIX = 'hwk_';

/**
 * The prefix, the id, and 128 random bits. Nothing in it needs escaping in a URL or means something to an encoder.
 * It has 49 characters, which is as long as ffmpeg lets a password be.
 */
export function createPublishKey(): { id: string; key: string } {
  const id = randomBytes(6).toString('hex');
  return { id, key: `${KEY_PREFIX}${id}_${randomBytes(16).toString('hex')}` };
}

const ID = /[\da-f]{12}/.source;
const KEY_ID = new RegExp(`^${ID}$`);
const KEY = new RegExp(`^${KEY_PREFIX}(${ID})_[\\da-f]{32}$`);

export function isKeyId(text: string): boolean {
  return KEY_ID.test(text);
}

export function keyIdOf(key: string): string | undefined {
  return KEY.exec(key)?.[1];
}

/** A key is too random to guess from its hash, so a slow hash would add nothing. */
export function hashKey(key: string): string {
  return createHash('sha256').update(key).digest('hex');
}
