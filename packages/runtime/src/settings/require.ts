import { StartError } from '../start-error.ts';
import { type SettingKey, type Settings, type SettingValue, spellingsOf } from './schema.ts';

/** `why` is a clause that says what needs the setting, such as "an edge finds control through NATS". */
export function requireSetting<K extends SettingKey>(
  settings: Settings,
  key: K,
  why: string,
): NonNullable<SettingValue<K>> {
  const value = key.split('.').reduce<unknown>((group, name) => (group as Record<string, unknown>)[name], settings);
  if (value === undefined) throw new StartError(`${key} is not set (${spellingsOf(key)}): ${why}`);
  return value as NonNullable<SettingValue<K>>;
}
