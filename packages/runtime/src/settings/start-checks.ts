import { readFileSync } from 'node:fs';
import { StartError } from '../start-error.ts';
import { type SettingKey, type Settings, type SettingValue, spellingsOf } from './schema.ts';

export function settingIn(settings: Settings, key: SettingKey): unknown {
  return key.split('.').reduce<unknown>((group, name) => (group as Record<string, unknown>)[name], settings);
}

/** `why` is a clause that says what needs the setting, such as "an edge finds control through NATS". */
export function requireSetting<K extends SettingKey>(
  settings: Settings,
  key: K,
  why: string,
): NonNullable<SettingValue<K>> {
  const value = settingIn(settings, key);
  if (value === undefined) throw new StartError(`${key} is not set (${spellingsOf(key)}): ${why}`);
  return value as NonNullable<SettingValue<K>>;
}

/** Reads the file that a setting names. Call it at startup too, so that a wrong path is reported at once. */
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
