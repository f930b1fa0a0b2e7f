import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { Refusal } from '@headwater/hub';
import { adobeFields, adobeResponse } from '@headwater/rtmp';

export interface AdobeAccount {
  /** Up to 32 characters of base64 or base64url. It is not secret. */
  readonly salt: string;
  /** From `adobeVerifier`. It is enough to log in as the user, so keep it secret. */
  readonly verifier: string;
}

export interface AdobeOptions {
  /** Signs challenges. Servers that share it accept each other's, as far as their clocks agree. */
  readonly key: string | Buffer;
  /** Asked twice for each login, with a name of up to 64 characters that the client chose. */
  lookup(user: string): AdobeAccount | undefined | Promise<AdobeAccount | undefined>;
  /** How long a challenge can be answered, and so how long an overheard answer can be replayed. Default 30 s. */
  readonly challengeMs?: number;
}

/** A `connect` request, or a publisher or viewer on that connection. */
interface Connected {
  readonly properties: object;
}

/** With these lengths a challenge fits the 255 bytes that clients keep of a description. */
const USER = /^[!-~]{1,64}$/;
const SALT = /^[\w+/=-]{0,32}$/;
const EXPIRY_BYTES = 6;
const NONCE_BYTES = 4;
const SIGNATURE_BYTES = 14;

/** The server's side of Adobe's user and password authentication. It keeps nothing between a client's connections. */
export class AdobeAuthenticator {
  readonly #options: AdobeOptions;
  readonly #users = new WeakMap<object, string>();

  constructor(options: AdobeOptions) {
    if (options.key.length < 16) throw new Error('the key for Adobe challenges must have at least 16 bytes');
    this.#options = options;
  }

  /**
   * For the `onConnect` hook. Resolves with the proven user, and throws the `Refusal` for each step before that.
   * A client that has not begun to log in is challenged if `required`, and otherwise passes with no user. Clients
   * begin only when challenged, and one that has no password gives up.
   */
  async authenticate(
    request: Connected & { readonly app: string },
    { required }: { readonly required: boolean },
  ): Promise<string | undefined> {
    const fields = adobeFields(request.app);
    const user = fields.get('user');
    if (fields.get('authmod') !== 'adobe' || user === undefined) {
      if (required) throw new Refusal('[ AccessManager.Reject ] : [ code=403 need auth; authmod=adobe ] : ');
      return undefined;
    }

    const response = fields.get('response');
    const opaque = fields.get('opaque') ?? '';
    if (response !== undefined && !this.#isOurs(opaque, user)) throw rejection('authfailed');
    const account = USER.test(user) ? await this.#options.lookup(user) : undefined;
    if (!account) throw rejection('nosuchuser');
    if (!SALT.test(account.salt)) throw new Error('an Adobe salt must be up to 32 characters of base64');
    if (response === undefined) {
      // Some clients hash the challenge and others the opaque value, so the two are the same.
      const challenge = this.#challenge(user);
      throw rejection(`needauth&user=${user}&salt=${account.salt}&challenge=${challenge}&opaque=${challenge}`);
    }

    const expected = adobeResponse(account.verifier, opaque, fields.get('challenge') ?? '');
    if (!same(response, expected)) throw rejection('authfailed');
    this.#users.set(request.properties, user);
    return user;
  }

  /** The user that was proven on the connection of this publisher or viewer. */
  userOf(session: Connected): string | undefined {
    return this.#users.get(session.properties);
  }

  #challenge(user: string): string {
    const head = randomBytes(EXPIRY_BYTES + NONCE_BYTES);
    head.writeUIntBE(Math.round(Date.now() + (this.#options.challengeMs ?? 30_000)), 0, EXPIRY_BYTES);
    return this.#sign(head, user);
  }

  #isOurs(challenge: string, user: string): boolean {
    const head = Buffer.alloc(EXPIRY_BYTES + NONCE_BYTES);
    head.write(challenge, 'base64url');
    return same(challenge, this.#sign(head, user)) && Date.now() <= head.readUIntBE(0, EXPIRY_BYTES);
  }

  #sign(head: Buffer, user: string): string {
    const signature = createHmac('sha256', this.#options.key).update('adobe').update(head).update(user).digest();
    return Buffer.concat([head, signature.subarray(0, SIGNATURE_BYTES)]).toString('base64url');
  }
}

function rejection(reason: string): Refusal {
  return new Refusal(`[ AccessManager.Reject ] : [ authmod=adobe ] : ?reason=${reason}`);
}

function same(given: string, expected: string): boolean {
  const [left, right] = [Buffer.from(given), Buffer.from(expected)];
  return left.length === right.length && timingSafeEqual(left, right);
}
