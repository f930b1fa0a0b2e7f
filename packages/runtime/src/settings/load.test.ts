import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../../../../test/kit/folders.ts';
import { loadSettings, requireSetting, StartError, settingDescriptions } from '../index.ts';

function fileWith(content) {
  const file = join(temporaryFolder(), 'headwater.yaml');
  writeFileSync(file, content);
  return file;
}

const load = ({ content, ...sources }) => loadSettings({ env: {}, file: content && fileWith(content), ...sources });

function mistakeIn(sources) {
  try {
    load(sources);
  } catch (error) {
    expect(error).toBeInstanceOf(StartError);
    expect(error.message).not.toContain('\n');
    return error.message;
  }
  throw new Error('the settings were accepted');
}

test('flags win over variables, which win over the file, which wins over defaults', () => {
  const settings = load({
    flags: { '--rtmp-port': '1', 'limits.gopMs': '7' },
    env: { HEADWATER_RTMP_PORT: '2', HEADWATER_HTTP_PORT: '2', HEADWATER_API_PORT: '', HEADWATER_TEST_SEED: '1' },
    content: 'rtmpPort: 3\nhttpPort: 3\napiPort: 3.0\nnats:\nlimits:\n  amfDepth: 3',
  });
  expect(settings).toMatchObject({ rtmpPort: 1, httpPort: 2, apiPort: 3, opsPort: 9972 });
  expect(settings.limits).toMatchObject({ gopMs: 7, amfDepth: 3, messageBytes: 8 * 2 ** 20 });
  expect([settings.nodeId, settings.nats.caFile]).toEqual([undefined, undefined]);
});

test('every default is a valid value', () => {
  const env = Object.fromEntries(settingDescriptions.map((setting) => [setting.variable, setting.default?.toString()]));
  expect(load({ env })).toEqual(load({}));
});

test('--config wins over HEADWATER_CONFIG', () => {
  const env = { HEADWATER_CONFIG: fileWith('region: one') };
  expect(load({ env }).region).toBe('one');
  expect(load({ env, flags: { '--config': fileWith('{"region": "two"}') } }).region).toBe('two');
});

test('lists are separated by commas, or are lists in a file', () => {
  const settings = load({
    env: { HEADWATER_NATS_URL: 'nats://u:p@a:4222, tls://b' },
    content: 'redis: {sentinels: ["a:1", "[::1]:2"]}',
  });
  expect(settings.natsUrl).toEqual(['nats://u:p@a:4222', 'tls://b']);
  expect(settings.redis.sentinels).toEqual(['a:1', '[::1]:2']);
});

test('a password that is percent-encoded stays as it was written', () => {
  expect(load({ env: { HEADWATER_REDIS_URL: 'redis://:50%25off@a' } }).redisUrl).toBe('redis://:50%25off@a');
});

test('text in a file is not read as a number', () => {
  expect(load({ content: 'nodeId: 007\napiToken: 12e3' })).toMatchObject({ nodeId: '007', apiToken: '12e3' });
});

test.each([
  ['UTF-8 with a mark', Buffer.from('\ufeffdataDir: é\r\nregion: eu\r\n')],
  ['UTF-16LE', Buffer.from('\ufeffdataDir: é\nregion: eu', 'utf16le')],
  ['UTF-16BE with no mark', Buffer.from('dataDir: é\rregion: eu', 'utf16le').swap16()],
])('reads %s', (_, content) => {
  expect(load({ content })).toMatchObject({ dataDir: 'é', region: 'eu' });
});

describe('mistakes', () => {
  test.each([
    [
      { env: { HEADWATER_RTMP_PROT: '1' } },
      'HEADWATER_RTMP_PROT in the environment; did you mean HEADWATER_RTMP_PORT?',
    ],
    [{ env: { HEADWATER_MESSAGE_BYTES: '' } }, 'did you mean HEADWATER_LIMITS_MESSAGE_BYTES?'],
    [{ env: { HEADWATER_TICK_MS: '12abc' } }, /^HEADWATER_TICK_MS in the environment must be a whole .* not "12abc"$/],
    [{ env: { HEADWATER_NODE_ID: 'a.b\nc' } }, 'letters, digits'],
    [{ env: { HEADWATER_HOST: 'localhost:1935' } }, 'no scheme or port'],
    [{ env: { HEADWATER_NATS_URL: 'nats://u:50%off@a' } }, /^HEADWATER_NATS_URL .* percent-encoded$/],
    [{ env: { HEADWATER_REDIS_URL: 'redis://:50%off@a' } }, /^HEADWATER_REDIS_URL .* percent-encoded; .* number$/],
    [{ env: { HEADWATER_REDIS_URL: 'redis://a/main' } }, 'a database number'],
    [{ env: { HEADWATER_REDIS_URL: 'redis:///2' } }, 'names a host'],
    [{ env: { HEADWATER_LIMITS_PATH_BYTES: '2049' } }, 'from 1 to 2048'],
    [{ flags: { '--rtmp-port': '65536' } }, '--rtmp-port on the command line must be'],
    [{ flags: { '--tick': '1' } }, 'did you mean --tick-ms?'],
    [{ content: '\nlimits:\n  gop_ms: 1' }, /limits.gop_ms in .*yaml, line 3; did you mean limits.gopMs\?/],
    [{ content: 'region: a\nregion: b' }, 'line 2: not valid YAML or JSON (duplicate key)'],
    [{ content: 'limits.gopMs: 1\nlimits: {gopMs: 2}' }, 'a second time'],
    [{ content: '__proto__: {region: a}' }, 'unknown setting __proto__.region'],
    [{ content: 'limits: &a {b: *a}' }, 'nested more deeply'],
    [{ content: 'region:\u00a0eu\ntickMs: 1' }, 'line 1: not valid YAML or JSON (the line holds a no-break space'],
    [{ content: 'limits: {connections: 10.000}' }, 'must be a whole number'],
    [{ content: '- region' }, 'name: value'],
    [{ content: Buffer.from('dataDir: café.', 'latin1') }, 'save it as UTF-8'],
    [{ file: 'absent.yaml' }, 'absent.yaml: it does not exist'],
  ])('%j', (sources, message) => {
    expect(mistakeIn(sources)).toMatch(message);
  });

  test.each([
    { env: { HEADWATER_CLUSTER_SECRET: 'hunter2' } },
    { env: { HEADWATER_CLUSTER_SECRT: 'hunter2' } },
    { env: { HEADWATER_NATS_URL: 'http://hunter2' } },
    { env: { HEADWATER_REDIS_SENTINELS: 'redis://:hunter2@a:1' } },
    { flags: { '--api-token': 'hunter2 hunter2' } },
    { content: 'apiToken: "hunter2' },
    { content: 'apiToken: *hunter2' },
    { content: 'apiToken: !hunter2' },
    { content: '{apiToken:hunter2}' },
  ])('%j does not show the secret', (sources) => {
    expect(mistakeIn(sources)).not.toContain('hunter2');
  });
});

test('requireSetting gives the value, or says how to set it', () => {
  const settings = load({ env: { HEADWATER_REDIS_SENTINEL_NAME: 'main' } });
  expect(requireSetting(settings, 'redis.sentinelName', 'Sentinel needs it')).toBe('main');
  expect(() => requireSetting(settings, 'natsUrl', 'an edge needs NATS')).toThrow(
    'natsUrl is not set (--nats-url or HEADWATER_NATS_URL): an edge needs NATS',
  );
});
