import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import convict from 'convict';
import { StartError } from '../start-error.ts';
import { readSettingsFile, readText } from './file.ts';
import type { Written } from './formats.ts';
import { flagOf, type NamedSetting, namedSettings, type Settings, schema } from './schema.ts';
import { isSetting, type Schema } from './setting.ts';

export interface SettingSources {
  /** By flag (`--rtmp-port`) or by key (`rtmpPort`). `--config` names the file. */
  readonly flags?: Readonly<Record<string, string | undefined>>;
  readonly env: Readonly<Record<string, string | undefined>>;
  /** A YAML or JSON file. Wins over `--config` and `HEADWATER_CONFIG`. */
  readonly file?: string | undefined;
}

/** One setting as a user gave it. */
interface Given {
  readonly spelling: 'key' | 'flag' | 'variable';
  readonly name: string;
  readonly value: Written;
  readonly where: string;
}

const FILE_SETTING = { key: undefined, flag: '--config', variable: 'HEADWATER_CONFIG' };

const namesFile = (given: Given) => given.name === FILE_SETTING[given.spelling];

/**
 * Flags win over the files in `secretsDir`, those over variables, and those over the settings file. Throws a
 * `StartError` for any unknown or invalid setting.
 */
export function loadSettings(sources: SettingSources): Settings {
  const path = settingsFileOf(sources);
  const [inFile, variables, flags] = [path ? fromFile(path) : [], fromVariables(sources.env), fromFlags(sources.flags)];
  const folder = secretsDirIn([...inFile, ...variables, ...flags]);
  return settingsFrom([...inFile, ...variables, ...(folder ? fromSecretsDir(folder) : []), ...flags]);
}

export function settingsFileOf({ flags, env, file }: SettingSources): string | undefined {
  const outsideFile = [...fromVariables(env), ...fromFlags(flags)];
  return file ?? outsideFile.findLast((given) => namesFile(given) && !isBlank(given))?.value.toString();
}

function secretsDirIn(all: readonly Given[]): string | undefined {
  const given = all.findLast((given) => find(given)?.key === 'secretsDir' && !isBlank(given));
  const setting = given && find(given);
  return setting && (parse(setting, given) as string);
}

/** The last to give a setting wins. */
function settingsFrom(all: readonly Given[]): Settings {
  // Convict is not shown the arguments or the environment: it would read "12abc" as 12 and skip misspelt names.
  const config = convict(toConvictSchema(schema), { args: [], env: {} });
  for (const given of all.filter((given) => !namesFile(given))) {
    const setting = find(given);
    if (!setting) throw unknownSetting(given);
    if (!isBlank(given)) config.set(setting.key, parse(setting, given));
  }
  return config.validate({ allowed: 'strict' }).getProperties() as Settings;
}

function toConvictSchema(group: Schema): convict.Schema<Record<string, unknown>> {
  return Object.fromEntries(
    Object.entries(group).map(([name, entry]) => [
      name,
      isSetting(entry) ? { ...entry, format: '*' } : toConvictSchema(entry),
    ]),
  );
}

function fromFlags(flags: SettingSources['flags'] = {}): Given[] {
  return Object.entries(flags).flatMap(([name, value]) =>
    value === undefined
      ? []
      : { spelling: 'flag', name: name.startsWith('--') ? name : flagOf(name), value, where: 'on the command line' },
  );
}

function fromVariables(env: SettingSources['env']): Given[] {
  return Object.entries(env).flatMap(([name, value]) =>
    value !== undefined && /^HEADWATER_(?!TEST_)/i.test(name)
      ? { spelling: 'variable', name, value, where: 'in the environment' }
      : [],
  );
}

/** Other files are left alone: Kubernetes keeps its own there, and a Secret may hold other programs' keys. */
function fromSecretsDir(folder: string): Given[] {
  try {
    return readdirSync(folder)
      .filter((name) => /^HEADWATER_[^.~]+$/i.test(name))
      .map((name) => ({
        spelling: 'variable',
        name,
        value: readText(join(folder, name)).replace(/\n+$/, ''),
        where: `in ${folder}`,
      }));
  } catch (cause) {
    throw new StartError(`cannot read secretsDir: ${(cause as Error).message}`, { cause });
  }
}

function fromFile(path: string): Given[] {
  const isSettingOrGroup = (name: string) => namedSettings.some(({ key }) => `${key}.`.startsWith(`${name}.`));
  const seen = new Set<string>();
  return readSettingsFile(path).flatMap(({ key, value, line }) => {
    const given: Given = { spelling: 'key', name: key, value, where: `in ${path}, line ${line}` };
    // The parser catches a repeated name, but not `limits.gopMs` beside `limits: {gopMs}`.
    if (seen.has(key)) throw new StartError(`${key} is given a second time ${given.where}`);
    seen.add(key);
    return isBlank(given) && isSettingOrGroup(key) ? [] : given;
  });
}

/** Templates and Compose files leave a value empty to say that it is unset. */
const isBlank = ({ value }: Given) => value.toString().trim() === '';

const find = ({ spelling, name }: Given) => namedSettings.find((setting) => setting[spelling] === name);

function parse({ format, sensitive }: NamedSetting, { name, value, where }: Given): unknown {
  const parsed = format.parse(value);
  if (parsed !== undefined) return parsed;
  // A value with an @ is not shown either, since it may be a URL with a password that was given to the wrong setting.
  const shown = sensitive || value.toString().includes('@') ? '' : `, not ${JSON.stringify(value)}`;
  throw new StartError(`${name} ${where} must be ${format.expected}${shown}`);
}

function unknownSetting({ spelling, name, where }: Given): StartError {
  // Without a space, `apiToken:abc` is read as one name, so hide what may be a secret value.
  const shown = name.replace(/([:=\s]).+/s, '$1…');
  const near = nearName(
    name.replace(/[:=].*/s, ''),
    [...namedSettings, FILE_SETTING].flatMap((setting) => setting[spelling] ?? []),
  );
  return new StartError(`unknown setting ${shown} ${where}${near ? `; did you mean ${near}?` : ''}`);
}

const lettersOf = (name: string) => name.toLowerCase().replace(/^headwater_|[^a-z\d]/g, '');

function editDistance(from: string, to: string): number {
  let previous = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (const [row, letter] of [...from].entries()) {
    const current = [row + 1];
    for (const [column, other] of [...to].entries()) {
      const replace = (previous[column] ?? 0) + (letter === other ? 0 : 1);
      current.push(Math.min(replace, (previous[column + 1] ?? 0) + 1, (current[column] ?? 0) + 1));
    }
    previous = current;
  }
  return previous[to.length] ?? 0;
}

/** The name that was probably meant: a few letters away, or the same but for a missing group or unit. */
function nearName(unknown: string, names: readonly string[]): string | undefined {
  const written = lettersOf(unknown);
  const [nearest] = names
    .map((name) => ({ name, distance: editDistance(written, lettersOf(name)) }))
    .sort((a, b) => a.distance - b.distance);
  if (nearest && nearest.distance <= Math.max(2, written.length / 4)) return nearest.name;
  return written.length >= 4 ? names.find((name) => lettersOf(name).includes(written)) : undefined;
}
