import { decodeProtectedHeader, errors, jwtVerify, SignJWT } from 'jose';
import type { Policy } from '../messages/policy.ts';
import type { ClusterSecrets, Secret } from './cluster-secret.ts';
import { TOKEN_TYPE } from './hide-secrets.ts';

type Verdict = { readonly problem: string } | { holds(policy: Policy): boolean };

/** Each generation's key comes from the cluster secret, so a node can check a token of a generation it has not heard of. */
export class PlayTokens {
  readonly #secrets: ClusterSecrets;

  constructor(secrets: ClusterSecrets) {
    this.#secrets = secrets;
  }

  sign(path: string, expiresAt: Date, policy: Policy): Promise<string> {
    const generation = policy.tokenKeys[0]?.current ?? 0;
    return new SignJWT()
      .setProtectedHeader({ typ: TOKEN_TYPE, alg: 'HS256', kid: String(generation) })
      .setSubject(path)
      .setExpirationTime(expiresAt)
      .sign(keyOf(this.#secrets.signing, generation));
  }

  /** Resolves to what is wrong with the token, or to a test of whether it is still good that needs no cryptography. */
  async check(token: string, path: string, policy: Policy): Promise<Verdict> {
    const secrets = this.#secrets.accepted;
    try {
      const generation = Number(decodeProtectedHeader(token).kid);
      const { payload } = await this.#verify(token, generation);
      if (isRevoked(generation, policy)) return { problem: 'the play token has been revoked' };
      if (payload.sub !== path) return { problem: 'the play token is for another stream' };
      const expiresAtMs = Number(payload.exp) * 1000;
      return {
        holds: (now) => Date.now() < expiresAtMs && !isRevoked(generation, now) && this.#secrets.accepted === secrets,
      };
    } catch (error) {
      return {
        problem: error instanceof errors.JWTExpired ? 'the play token has expired' : 'the play token is not valid',
      };
    }
  }

  async #verify(token: string, generation: number) {
    const verifyWith = (secret: Secret) =>
      jwtVerify(token, keyOf(secret, generation), { algorithms: ['HS256'], requiredClaims: ['exp'] });
    const { signing, accepted } = this.#secrets;
    return verifyWith(signing).catch((error) => {
      if (accepted[1] && error instanceof errors.JWSSignatureVerificationFailed) return verifyWith(accepted[1]);
      throw error;
    });
  }
}

function isRevoked(generation: number, policy: Policy): boolean {
  return generation < (policy.tokenKeys[0]?.oldest ?? 0);
}

function keyOf(secret: Secret, generation: number): Buffer {
  return secret.keyFor(`play tokens ${generation}`);
}
