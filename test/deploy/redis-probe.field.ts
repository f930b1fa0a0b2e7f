import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../kit/folders.ts';
import { runOrThrow } from '../kit/process.ts';
import { ROOT } from '../kit/repository.ts';
import { needSystemPackages } from '../kit/system-packages.ts';
import { named, render } from './kustomize.fixture.ts';

await needSystemPackages('busybox');

/** Redis is process 1, as in its container. Its children other than this shell are the orphans. */
const POD = `
  busybox ip link set lo up
  sh -c '
    until redis-cli ping; do sleep 0.1; done
    for _ in 1 2 3; do sh "$MEMBER" is-ready && echo passed; done
    echo "children: $(busybox ps -o ppid | grep -cx " *1")"
    redis-cli shutdown nosave' &
  exec redis-server --save ''`;

test("the Redis pod's probe orphans no process under BusyBox, and the pod has a reaper for those of its hooks", async () => {
  const cwd = temporaryFolder();
  symlinkSync('/bin/busybox', join(cwd, 'timeout'));
  const MEMBER = join(ROOT, 'deploy/kubernetes/components/redis-sentinel/member.sh');
  const env = { MEMBER, POD_IP: '127.0.0.1', PATH: `${cwd}:${process.env.PATH}` };
  const namespaces = ['--map-root-user', '--net', '--pid', '--mount-proc', '--kill-child'];
  const output = await runOrThrow('unshare', [...namespaces, 'sh', '-c', POD], { cwd, env });
  expect(output.match(/^(passed|children.*)$/gm)).toEqual(['passed', 'passed', 'passed', 'children: 1']);

  const { template } = named(await render('production'), 'StatefulSet', 'headwater-redis').spec;
  expect(template.spec.shareProcessNamespace).toBe(true);
});
