import { deriveKey, seal, unseal } from '@headwater/cluster';
import { Refusal } from '@headwater/server';

/** Tells any node that a viewer has been admitted, and to what. */
export interface Pass {
  /** The id of the viewer's first session. */
  readonly id: string;
  readonly askedPath: string;
  /** Another, if a webhook has renamed the stream. */
  readonly path: string;
  readonly issuedAtMs: number;
}

/** Passes are encrypted, since the real name of a renamed stream is the operator's secret. */
export class Passes {
  readonly #secret: string;

  constructor(clusterSecret: string) {
    this.#secret = deriveKey(clusterSecret, 'hls passes').toString('hex');
  }

  write({ id, askedPath, path, issuedAtMs }: Pass): string {
    return seal(this.#secret, JSON.stringify([id, issuedAtMs, askedPath, ...(path === askedPath ? [] : [path])]));
  }

  /** Throws a `Refusal` unless a node of this cluster wrote it for this path. */
  read(text: string | null, wantedPath: string): Pass {
    const pass = this.#unseal(text ?? '');
    if (pass?.askedPath === wantedPath) return pass;
    throw new Refusal("this address did not come from the stream's playlist: start at /APP/NAME.m3u8");
  }

  #unseal(text: string): Pass | undefined {
    try {
      const [id, issuedAtMs, askedPath, path = askedPath] = JSON.parse(unseal(this.#secret, text));
      return { id, issuedAtMs, askedPath, path };
    } catch {
      return undefined;
    }
  }
}
