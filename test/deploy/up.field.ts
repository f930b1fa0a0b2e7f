import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../kit/folders.ts';
import { run } from '../kit/process.ts';
import { ROOT } from '../kit/repository.ts';
import { KUBECTL, makeSecrets } from './kustomize.fixture.ts';

/** Runs up.sh with a kubectl that really renders, but keeps what it would send to a cluster in files. */
function withRecordingKubectl() {
  const folder = temporaryFolder();
  const script = `#!/bin/sh
    [ "$1" != kustomize ] || PATH='${process.env.PATH}' exec '${KUBECTL}' "$@"
    echo "$*" >> calls
    case "$*" in
      apply*) cat > applied ;;
      *'get statefulset'*) [ ! -e sets ] || cat sets ;;
      *'get secret'*) [ ! -e unreachable ] || exit 1; [ ! -e secret ] || echo secret/headwater ;;
      *'create secret'*) cat > secret ;;
    esac`;
  writeFileSync(join(folder, 'kubectl'), script, { mode: 0o755 });
  const options = { cwd: folder, env: { PATH: [folder, process.env.PATH].join(delimiter) } };
  return {
    folder,
    up: (overlay) => run(join(ROOT, 'deploy/kubernetes/up.sh'), [overlay], options),
    read: (name) => readFileSync(join(folder, name), 'utf8'),
  };
}

test('up.sh applies an overlay, and makes its secrets once without showing them', async () => {
  const { up, read } = withRecordingKubectl();
  expect(await up('dev')).toMatchObject({ code: 0, output: '' });
  expect(read('applied')).toContain('image: headwater:local');
  const secret = read('secret');
  expect(secret).toMatch(/^(\w+=[\da-f]{64}\n){5}$/);
  expect(read('calls')).toContain('--namespace headwater rollout status');
  expect(read('calls')).not.toMatch(/[\da-f]{64}/);

  expect((await up('dev')).code).toBe(0);
  expect(read('secret')).toBe(secret);
});

test('up.sh makes no secrets when it cannot tell whether there are some', async () => {
  const { up, read, folder } = withRecordingKubectl();
  writeFileSync(join(folder, 'unreachable'), '');
  expect((await up('dev')).code).toBe(1);
  expect(read('calls')).not.toContain('create secret');
});

test.each([
  ['refuses to roll a set that is short of a pod', 'headwater-redis,2,3,a,a', /^headwater-redis has only 2 of 3/],
  ['rolls a whole set', 'headwater-redis,3,3,a,a', undefined],
  ['rolls a set that is stuck in an update', 'headwater-redis,2,3,a,b', undefined],
  ['rolls a set with no pod to lose', 'headwater-redis,,3,a,a', undefined],
])('up.sh %s', async (_, status, refusal) => {
  const { up, read, folder } = withRecordingKubectl();
  writeFileSync(join(folder, 'sets'), `headwater-origin,10,10,a,a\n${status}\n`);
  expect(await up('dev')).toEqual(
    expect.objectContaining({ code: refusal ? 1 : 0, output: expect.stringMatching(refusal ?? /^$/) }),
  );
  expect(read('calls').includes('apply')).toBe(!refusal);
});

test("up.sh refuses the example's image before it touches the cluster", async () => {
  const { up, read } = withRecordingKubectl();
  expect(await up('production')).toMatchObject({ code: 1, output: expect.stringContaining('set your image') });
  expect(() => read('calls')).toThrow('ENOENT');
});

test('no two secrets are alike', async () => {
  expect(new Set([await makeSecrets(), await makeSecrets()].flatMap(Object.values)).size).toBe(10);
});
