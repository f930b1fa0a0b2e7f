import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { type Log, messageOf } from '../logger.ts';
import { loadSettings, type SettingSources, settingsFileOf } from './load.ts';
import { namedSettings, type SettingKey, type Settings } from './schema.ts';
import { settingIn } from './start-checks.ts';

const LOOK_EVERY_MS = 500;
/** A process cannot go on without these, so one that vanishes is taken for a mistake. */
const KEPT_ONCE_SET: readonly SettingKey[] = ['clusterSecret', 'apiToken', 'natsUrl', 'redisUrl'];

/**
 * The settings of a running process. Secrets and `nats.encryption` are taken from `current` whenever they are used, so
 * they follow the settings file and `secretsDir`. All others are read at the start.
 */
export class LiveSettings {
  readonly #sources: SettingSources;
  readonly #listeners: ((settings: Settings) => void)[] = [];
  #current: Settings;

  /** Throws a `StartError` for any unknown or invalid setting. */
  constructor(sources: SettingSources) {
    this.#sources = sources;
    this.#current = loadSettings(sources);
  }

  get current(): Settings {
    return this.#current;
  }

  onChange(listener: (settings: Settings) => void): void {
    this.#listeners.push(listener);
  }

  /** Polls, since a watch misses the links that Kubernetes swaps, and all changes on some mounts. */
  watch(log: Log): void {
    const [file, folder] = [settingsFileOf(this.#sources), this.#current.secretsDir];
    if (!file && !folder) return;
    let [seen, loaded]: (string | undefined)[] = [];
    const look = async () => {
      const stamp = await stampOf(file, folder);
      // Files that are still being written are left until they have stood still.
      if (stamp === seen && stamp !== loaded) {
        loaded = stamp;
        this.#reload(log);
      }
      seen = stamp;
      setTimeout(look, LOOK_EVERY_MS).unref();
    };
    void look();
  }

  #reload(log: Log): void {
    const before = this.#current;
    try {
      const next = loadSettings(this.#sources);
      const lost = KEPT_ONCE_SET.find(
        (key) => settingIn(before, key) !== undefined && settingIn(next, key) === undefined,
      );
      if (lost) throw new Error(`${lost} is no longer set`);
      this.#current = next;
    } catch (error) {
      log.warn({}, `the settings stay as they were: ${messageOf(error)}`);
      return;
    }
    const changed = namedSettings.filter(
      ({ key }) => String(settingIn(before, key)) !== String(settingIn(this.#current, key)),
    );
    const applied = changed.filter(({ key, sensitive }) => sensitive || key === 'nats.encryption');
    const waiting = changed.filter((setting) => !applied.includes(setting));
    if (waiting.length > 0) log.warn({ settings: waiting.map(({ key }) => key) }, 'these changes need a restart');
    if (applied.length === 0) return;
    for (const listener of this.#listeners) listener(this.#current);
    log.info({ settings: applied.map(({ key }) => key) }, 'settings changed');
  }
}

/** Text that changes when any of the files does. */
async function stampOf(file: string | undefined, folder: string | undefined): Promise<string> {
  const inFolder = folder ? (await readdir(folder).catch(() => [])).map((name) => join(folder, name)) : [];
  const stamps = [...(file ? [file] : []), ...inFolder].map(async (path) => {
    const found = await stat(path).catch(() => undefined);
    return `${path} ${found?.ino} ${found?.size} ${found?.ctimeMs}`;
  });
  return (await Promise.all(stamps)).join('\n');
}
