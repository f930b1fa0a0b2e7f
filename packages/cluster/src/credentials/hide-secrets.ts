import { KEY_PREFIX } from './publish-keys.ts';

/** The first field of a play token's header, which makes every token start alike. */
export const TOKEN_TYPE = 'headwater';
const TOKEN_PREFIX = Buffer.from(`{"typ":"${TOKEN_TYPE}"`).toString('base64url');

/**
 * Matches publish keys, whole or damaged, and base64url that starts with `{"typ"`, `{"alg"` or `{"vers`, as tokens and
 * link tickets do. Each alternative ends with its repetition, so matching cannot backtrack and takes linear time.
 */
const SECRETS = /hwk_\w{8,}|eyJ(?:0eXAi|hbGci|2ZXJz)[\w.-]*/g;

/**
 * Replaces keys and tokens with `***`. Use it on any text from a client, since users paste secrets into the wrong
 * fields.
 */
export function hideSecrets(text: string): string {
  return text.replace(SECRETS, '***');
}

/** Whether the text holds one of our keys or tokens, as opposed to someone else's. */
export function holdsOwnSecret(text: string): boolean {
  return text.includes(KEY_PREFIX) || text.includes(TOKEN_PREFIX);
}
