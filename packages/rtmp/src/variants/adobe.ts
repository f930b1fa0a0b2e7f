import { createHash } from 'node:crypto';

/** What a server stores in place of a password. It is enough to log in as the user, so it must be kept secret too. */
export function adobeVerifier(user: string, salt: string, password: string): string {
  return md5(user + salt + password);
}

/** The proof in Adobe authentication that a client knows the verifier. */
export function adobeResponse(verifier: string, serverChallenge: string, clientChallenge: string): string {
  return md5(verifier + serverChallenge + clientChallenge);
}

/** The fields after the first `?`. Nothing in them is escaped, and base64 values keep their `+` and `=`. */
export function adobeFields(text: string): Map<string, string> {
  const fields = new Map<string, string>();
  for (const field of text.slice(text.indexOf('?') + 1 || text.length).split(/[?&]/)) {
    const equals = field.indexOf('=');
    if (equals > 0) fields.set(field.slice(0, equals), field.slice(equals + 1));
  }
  return fields;
}

function md5(text: string): string {
  return createHash('md5').update(text).digest('base64');
}
