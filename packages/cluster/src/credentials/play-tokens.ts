import { decodeProtectedHeader, errors, jwtVerify, SignJWT } from 'jose';
import type { Policy } from '../messages/policy.ts';
import { deriveKey } from './cluster-secret.ts';
import { TOKEN_TYPE } from './hide-secrets.ts';

/** Each generation's key comes from the cluster secret, so a node can check a token of a generation it has not heard of. */
export class PlayTokens {
  readonly #clusterSecret: string;

  constructor(clusterSecret: string) {
    this.#clusterSecret = clusterSecret;
  }

  sign(path: string, expiresAt: Date, policy: Policy): Promise<string> {
    const generation = policy.tokenKeys[0]?.current ?? 0;
    return new SignJWT()
      .setProtectedHeader({ typ: TOKEN_TYPE, alg: 'HS256', kid: String(generation) })
      .setSubject(path)
      .setExpirationTime(expiresAt)
      .sign(this.#keyOf(generation));
  }

  /** Resolves to what is wrong with the token, if anything. */
  async problemWith(token: string, path: string, policy: Policy): Promise<string | undefined> {
    try {
      const options = { algorithms: ['HS256'], requiredClaims: ['exp'] };
      const generation = Number(decodeProtectedHeader(token).kid);
      const { payload } = await jwtVerify(token, this.#keyOf(generation), options);
      if (generation < (policy.tokenKeys[0]?.oldest ?? 0)) return 'the play token has been revoked';
      return payload.sub === path ? undefined : 'the play token is for another stream';
    } catch (error) {
      return error instanceof errors.JWTExpired ? 'the play token has expired' : 'the play token is not valid';
    }
  }

  #keyOf(generation: number): Buffer {
    return deriveKey(this.#clusterSecret, `play tokens ${generation}`);
  }
}
