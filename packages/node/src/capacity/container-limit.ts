import { readFileSync } from 'node:fs';
import { totalmem } from 'node:os';
import { join, relative } from 'node:path';

const VERSIONS = [
  { member: /^\d+:(?:\w+,)*memory(?:,\w+)*:(.*)$/m, mount: / - cgroup .*\bmemory\b/, files: ['memory.limit_in_bytes'] },
  // Past memory.high a process is not killed, but it is slowed to a crawl.
  { member: /^0::(.*)$/m, mount: / - cgroup2 /, files: ['memory.max', 'memory.high'] },
];

function read(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

/**
 * The lowest memory limit of this process's cgroup and those above it, if any is below the machine's memory.
 * `process.constrainedMemory` would miss a parent's limit, and take a soft limit of cgroup v1 for a real one.
 */
export function containerLimitBytes(root = '/'): number | undefined {
  const memberships = read(join(root, 'proc/self/cgroup'));
  const mounts = read(join(root, 'proc/self/mountinfo')).split('\n');
  const limits = VERSIONS.flatMap(({ member, mount, files }) => {
    const [, group] = member.exec(memberships) ?? [];
    const [, , , mountedGroup, mountPoint] = mounts.findLast((line) => mount.test(line))?.split(' ') ?? [];
    if (!group || !mountedGroup || !mountPoint) return [];
    // A container usually has its own group mounted, and sees nothing above that.
    const below = relative(mountedGroup, group);
    const names = below.startsWith('..') ? [] : below.split('/');
    const folders = ['', ...names].map((_, depth) => join(root, mountPoint, ...names.slice(0, depth)));
    return folders.flatMap((folder) => files.map((file) => Number.parseInt(read(join(folder, file)), 10)));
  });
  const lowest = Math.min(...limits.filter((limit) => limit > 0));
  return lowest < totalmem() ? lowest : undefined;
}
