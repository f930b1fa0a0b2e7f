import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';

const IV_BYTES = 12;
const TAG_BYTES = 16;

/** Derives a separate key for each purpose, so that a signature made for one is not valid for another. */
export function deriveKey(clusterSecret: string, purpose: string): Buffer {
  return Buffer.from(hkdfSync('sha256', clusterSecret, 'headwater', purpose, 32));
}

/** Encrypts text for storage: base64url of the IV, the tag and the AES-256-GCM ciphertext. */
export function seal(clusterSecret: string, text: string): string {
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv('aes-256-gcm', deriveKey(clusterSecret, 'sealed text'), iv);
  const encrypted = Buffer.concat([cipher.update(text), cipher.final()]);
  return Buffer.concat([iv, cipher.getAuthTag(), encrypted]).toString('base64url');
}

/** Throws if the text is damaged, or was sealed with another secret. */
export function unseal(clusterSecret: string, sealed: string): string {
  const bytes = Buffer.from(sealed, 'base64url');
  const key = deriveKey(clusterSecret, 'sealed text');
  try {
    const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, IV_BYTES), { authTagLength: TAG_BYTES });
    decipher.setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(IV_BYTES + TAG_BYTES)), decipher.final()]).toString();
  } catch (cause) {
    throw new Error('sealed data is damaged, or was sealed with another clusterSecret', { cause });
  }
}

/** Lets two processes check that they have the same secret without revealing it. */
export function fingerprintOf(clusterSecret: string): string {
  return deriveKey(clusterSecret, 'fingerprint').toString('hex', 0, 4);
}
