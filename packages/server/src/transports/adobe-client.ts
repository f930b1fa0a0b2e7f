import { randomBytes } from 'node:crypto';
import { adobeFields, adobeResponse, adobeVerifier } from '@headwater/rtmp';

export interface Credentials {
  readonly user: string;
  readonly password: string;
}

/**
 * The client's side of Adobe authentication, which takes three connections. Given the description of a rejected
 * `connect`, returns the query, with its `?`, to append to the original `app` and `tcUrl` on the next connection.
 * Undefined if the rejection is not a challenge. A server can challenge for ever, so stop after the third connection.
 * @throws if the server has refused the credentials.
 */
export function nextAdobeQuery(rejection: string, { user, password }: Credentials): string | undefined {
  if (!rejection.includes('authmod=adobe')) return undefined;
  const fields = adobeFields(rejection);
  const reason = fields.get('reason');
  if (reason === 'authfailed') throw new Error(`the server refused the password of user ${user}`);
  if (reason === 'nosuchuser') throw new Error(`the server has no user ${user}`);
  if (reason !== 'needauth') return rejection.includes('need auth') ? `?authmod=adobe&user=${user}` : undefined;

  const echoedUser = fields.get('user') ?? user;
  const opaque = fields.get('opaque');
  const challenge = randomBytes(4).toString('hex');
  const verifier = adobeVerifier(echoedUser, fields.get('salt') ?? '', password);
  const response = adobeResponse(verifier, opaque ?? fields.get('challenge') ?? '', challenge);
  const query = `?authmod=adobe&user=${echoedUser}&challenge=${challenge}&response=${response}`;
  return opaque === undefined ? query : `${query}&opaque=${opaque}`;
}
