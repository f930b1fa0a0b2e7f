import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../../../test/kit/folders.ts';
import { waitFor } from '../../../../test/kit/wait.ts';
import { LiveSettings } from './live.ts';
import { loadSettings } from './load.ts';

const [OLD, NEW] = ['o'.repeat(32), 'n'.repeat(32)];

function folderWith(files, folder = temporaryFolder()) {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

function watch(env) {
  const [live, lines] = [new LiveSettings({ env }), []];
  const write = (fields, message) => lines.push(`${message} ${JSON.stringify(fields)}`);
  live.watch({ info: write, warn: write });
  return { live, lines, waitForLine: (text) => waitFor(text, () => lines.find((line) => line.includes(text))) };
}

test.each([`${NEW}\n`, `${NEW}\r\n`, `\ufeff${NEW}`, Buffer.from(`\ufeff${NEW}\r\n`, 'utf16le')])(
  'a file in secretsDir wins over a variable, and loses to a flag, however an editor saved it (%#)',
  (text) => {
    const folder = folderWith({ HEADWATER_CLUSTER_SECRET: text, 'HEADWATER_API_TOKEN.bak': '', NATS_PASSWORD: 'x' });
    const env = { HEADWATER_SECRETS_DIR: folder, HEADWATER_CLUSTER_SECRET: OLD };
    expect(loadSettings({ env }).clusterSecret).toBe(NEW);
    expect(loadSettings({ env, flags: { clusterSecret: OLD } }).clusterSecret).toBe(OLD);
  },
);

test('a missing folder, a misspelt file and a bad secret are named, and the secret is not shown', () => {
  const load = (folder) => () => loadSettings({ env: { HEADWATER_SECRETS_DIR: folder } });
  expect(load(join(temporaryFolder(), 'none'))).toThrow('cannot read secretsDir');
  expect(load(folderWith({ HEADWATER_CLUSTER_SECERT: NEW }))).toThrow('did you mean HEADWATER_CLUSTER_SECRET');
  expect(load(folderWith({ HEADWATER_CLUSTER_SECRET: 'short' }))).toThrow(/^HEADWATER_CLUSTER_SECRET in (?!.*short)/);
});

test.concurrent('a Secret is followed when Kubernetes swaps its link', async () => {
  const folder = temporaryFolder();
  function mount(version, secret) {
    folderWith({ HEADWATER_CLUSTER_SECRET: secret }, join(folder, version));
    symlinkSync(version, join(folder, '..data_tmp'));
    renameSync(join(folder, '..data_tmp'), join(folder, '..data'));
  }
  mount('..1', OLD);
  symlinkSync('..data/HEADWATER_CLUSTER_SECRET', join(folder, 'HEADWATER_CLUSTER_SECRET'));
  const { live, lines, waitForLine } = watch({ HEADWATER_SECRETS_DIR: folder });
  mount('..2', NEW);
  expect(await waitForLine('settings changed')).toContain('clusterSecret');
  expect(live.current.clusterSecret).toBe(NEW);

  rmSync(join(folder, 'HEADWATER_CLUSTER_SECRET'));
  await waitForLine('clusterSecret is no longer set');
  expect(live.current.clusterSecret).toBe(NEW);
  expect(lines.join()).not.toContain(NEW);
});

test.concurrent('a broken settings file changes nothing, and a setting that needs a restart is named', async () => {
  const file = join(folderWith({ 'settings.yaml': `clusterSecret: ${OLD}` }), 'settings.yaml');
  const { live, waitForLine } = watch({ HEADWATER_CONFIG: file });
  writeFileSync(file, `clusterSecret: ${NEW}\ntickMs: soon`);
  await waitForLine('the settings stay as they were');
  expect(live.current.clusterSecret).toBe(OLD);

  writeFileSync(file, `clusterSecret: ${NEW}\ntickMs: 50`);
  expect(await waitForLine('need a restart')).toContain('tickMs');
  expect(live.current.clusterSecret).toBe(NEW);
});
