import { isSetting, type Schema, type Setting, type ValuesOf } from './setting.ts';
import { access } from './topics/access.ts';
import { cluster, nats, redis } from './topics/cluster.ts';
import { limits } from './topics/limits.ts';
import { addresses, routing, transports } from './topics/network.ts';
import { flv, hls, recording } from './topics/outputs.ts';
import { processSettings } from './topics/process.ts';
import { streams } from './topics/streams.ts';

export const schema = {
  ...addresses,
  ...processSettings,
  ...access,
  ...transports,
  ...routing,
  ...streams,
  ...flv,
  ...hls,
  ...recording,
  ...cluster,
  ...nats,
  ...redis,
  ...limits,
} satisfies Schema;

export type Settings = ValuesOf<typeof schema>;

type ByKey<S, Prefix extends string = ''> = {
  [K in keyof S & string]: S[K] extends Setting<infer T> ? [`${Prefix}${K}`, T] : ByKey<S[K], `${Prefix}${K}.`>;
}[keyof S & string];

/** Such as `rtmpPort` or `limits.messageBytes`. */
export type SettingKey = ByKey<typeof schema>[0];
export type SettingValue<K extends SettingKey> = Extract<ByKey<typeof schema>, [K, unknown]>[1];

export interface SettingDescription {
  readonly key: SettingKey;
  /** With its dashes: `--limits-message-bytes`. */
  readonly flag: string;
  readonly variable: string;
  readonly default: unknown;
  readonly doc: string;
}

export type NamedSetting = Setting<unknown> & SettingDescription;

const wordsOf = (key: string) => key.split(/\.|(?=[A-Z])/);
export const flagOf = (key: string) => `--${wordsOf(key).join('-').toLowerCase()}`;
const variableOf = (key: string) => `HEADWATER_${wordsOf(key).join('_').toUpperCase()}`;

/** Tells a user the ways to give a setting. */
export const spellingsOf = (key: SettingKey) => `${flagOf(key)} or ${variableOf(key)}`;

function flatten(group: Schema, prefix: string): NamedSetting[] {
  return Object.entries(group).flatMap(([name, entry]) => {
    if (!isSetting(entry)) return flatten(entry, `${prefix}${name}.`);
    const key = `${prefix}${name}` as SettingKey;
    return { ...entry, key, flag: flagOf(key), variable: variableOf(key) };
  });
}

export const namedSettings: readonly NamedSetting[] = flatten(schema, '');
export const settingDescriptions: readonly SettingDescription[] = namedSettings;
