import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';

const IV_BYTES = 12;
const TAG_BYTES = 16;
/** A play token names its own purpose, so a client could otherwise fill the cache. */
const MAX_CACHED_KEYS = 64;

/** What a node is told when it has no secret in common with control. Release 0.1.0 says the same. */
export const WRONG_SECRET = "this node's clusterSecret is not the one that control has";

/** One secret, and the keys that come from it. Every release must derive the same key for the same purpose. */
export class Secret {
  /** Lets two processes check that they have the same secret without revealing it. */
  readonly fingerprint: string;
  readonly #text: string;
  readonly #keys = new Map<string, Buffer>();

  constructor(text: string) {
    this.#text = text;
    this.fingerprint = this.keyFor('fingerprint').toString('hex', 0, 4);
  }

  /** Each purpose has its own key, so that a signature made for one is not valid for another. */
  keyFor(purpose: string): Buffer {
    const key = this.#keys.get(purpose) ?? Buffer.from(hkdfSync('sha256', this.#text, 'headwater', purpose, 32));
    if (this.#keys.size < MAX_CACHED_KEYS) this.#keys.set(purpose, key);
    return key;
  }

  /** Encrypts text: base64url of the IV, the tag and the AES-256-GCM ciphertext. It opens only with the same `context`. */
  seal(text: string, context = ''): string {
    const iv = randomBytes(IV_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.keyFor('sealed text'), iv).setAAD(Buffer.from(context));
    const encrypted = Buffer.concat([cipher.update(text), cipher.final()]);
    return Buffer.concat([iv, cipher.getAuthTag(), encrypted]).toString('base64url');
  }

  /** Undefined if the text is damaged, or was sealed with another secret or context. */
  open(sealed: string, context = ''): string | undefined {
    const bytes = Buffer.from(sealed, 'base64url');
    try {
      const iv = bytes.subarray(0, IV_BYTES);
      const decipher = createDecipheriv('aes-256-gcm', this.keyFor('sealed text'), iv, { authTagLength: TAG_BYTES });
      decipher.setAAD(Buffer.from(context)).setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
      return Buffer.concat([decipher.update(bytes.subarray(IV_BYTES + TAG_BYTES)), decipher.final()]).toString();
    } catch {
      return undefined;
    }
  }
}

/** The cluster secret, and a second one while it is being replaced. One signs, and either is accepted. */
export class ClusterSecrets {
  #all: readonly [Secret, ...Secret[]];
  readonly #listeners: (() => void)[] = [];

  constructor(first: string, second?: string) {
    this.#all = secretsOf(first, second);
  }

  get signing(): Secret {
    return this.#all[0];
  }

  /** The one that signs comes first. */
  get accepted(): readonly Secret[] {
    return this.#all;
  }

  /** Tries each secret on text from `Secret.seal`. */
  open(sealed: string, context?: string): string | undefined {
    return this.signing.open(sealed, context) ?? this.#all[1]?.open(sealed, context);
  }

  replace(first: string, second?: string): void {
    this.#all = secretsOf(first, second);
    for (const listener of this.#listeners) listener();
  }

  onReplace(listener: () => void): void {
    this.#listeners.push(listener);
  }

  /** A node signs with the secret that control signs with, since that is the one that every ready node has. */
  signWith(fingerprint: string): void {
    const [first, second] = this.#all;
    if (second?.fingerprint === fingerprint) this.#all = [second, first];
  }
}

function secretsOf(first: string, second: string | undefined): [Secret, ...Secret[]] {
  return second === undefined || second === first ? [new Secret(first)] : [new Secret(first), new Secret(second)];
}
