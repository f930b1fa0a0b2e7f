import { existsSync, mkdirSync, readFileSync, rmdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defer } from '../kit/cleanup.ts';
import type { Host } from '../kit/headwater.ts';
import { waitFor } from '../kit/wait.ts';

let groups = 0;

/**
 * A place where the kernel kills whatever uses more than `limitBytes`, as in a container. It lies inside this process's
 * own cgroup, and so needs cgroup v1 and the right to write there. Undefined without them.
 */
export function memoryCgroup(limitBytes: number): (Host & { peakBytes(): number; kills(): number }) | undefined {
  const [, own] = /^\d+:memory:(.*)$/m.exec(readFileSync('/proc/self/cgroup', 'utf8')) ?? [];
  if (!own) return undefined;
  const folder = join('/sys/fs/cgroup/memory', own, `headwater-test-${process.pid}-${++groups}`);
  try {
    mkdirSync(folder);
  } catch {
    return undefined;
  }
  const read = (name: string) => readFileSync(join(folder, name), 'utf8');
  defer(async () => {
    await waitFor('the cgroup to be empty', () => read('cgroup.procs') === '');
    rmdirSync(folder);
  });
  // The second counts swap too.
  for (const file of ['memory.limit_in_bytes', 'memory.memsw.limit_in_bytes'].map((name) => join(folder, name))) {
    if (existsSync(file)) writeFileSync(file, String(limitBytes));
  }
  return {
    address: '127.0.0.1',
    launcher: ['sh', '-c', 'echo $$ > "$0/cgroup.procs" && exec "$@"', folder],
    peakBytes: () => Number(read('memory.max_usage_in_bytes')),
    kills: () => Number(/^oom_kill (\d+)/m.exec(read('memory.oom_control'))?.[1]),
  };
}
