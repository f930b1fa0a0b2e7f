import { readFileSync } from 'node:fs';
import { StartError } from '../start-error.ts';
import type { SettingKey, Settings } from './schema.ts';

/** The content of a file that a setting names, read at the start so that a wrong name is told at once. */
export function readSettingFile(key: SettingKey, file: string | undefined): string | undefined {
  try {
    return file === undefined ? undefined : readFileSync(file, 'utf8');
  } catch (cause) {
    throw new StartError(`cannot read the file of ${key}: ${(cause as Error).message}`, { cause });
  }
}

export function readTlsFiles(group: 'nats' | 'redis', { caFile, certFile, keyFile }: Settings[typeof group]) {
  return {
    ca: readSettingFile(`${group}.caFile`, caFile),
    cert: readSettingFile(`${group}.certFile`, certFile),
    key: readSettingFile(`${group}.keyFile`, keyFile),
  };
}
