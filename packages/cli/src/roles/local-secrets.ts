import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { StartError, writeFileAtomically } from '@headwater/runtime';

/** What `serve` uses where the settings give no secret. They are kept, so that tokens survive a restart. */
export interface LocalSecrets {
  readonly clusterSecret: string;
  readonly apiToken: string;
}

const fileIn = (dataDir: string) => join(dataDir, 'secrets.json');

/** Undefined if `serve` has never run with this data folder. */
export async function readLocalSecrets(dataDir: string): Promise<LocalSecrets | undefined> {
  const file = fileIn(dataDir);
  try {
    const { clusterSecret, apiToken } = JSON.parse(await readFile(file, 'utf8'));
    if (typeof clusterSecret !== 'string' || typeof apiToken !== 'string') throw new SyntaxError();
    return { clusterSecret, apiToken };
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    if (code === 'ENOENT') return undefined;
    throw new StartError(
      `cannot read ${file} (dataDir): ${code ? message : 'it is damaged; remove it to get new secrets'}`,
    );
  }
}

export async function ensureLocalSecrets(dataDir: string): Promise<LocalSecrets> {
  const existing = await readLocalSecrets(dataDir);
  if (existing) return existing;
  const secrets = { clusterSecret: randomBytes(32).toString('hex'), apiToken: randomBytes(24).toString('hex') };
  await writeFileAtomically(fileIn(dataDir), `${JSON.stringify({ format: 1, ...secrets })}\n`).catch((cause) => {
    throw new StartError(`cannot write to ${dataDir} (dataDir): ${cause.message}`, { cause });
  });
  return secrets;
}
