/**
 * Network namespaces with no route out. None has a name: each lasts as long as the processes in it, and those end
 * with the tests, however the tests end.
 */
import { existsSync, readlinkSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { run, runOrThrow, startProcess } from '../../kit/process.ts';
import { needSystemPackages } from '../../kit/system-packages.ts';
import { waitFor } from '../../kit/wait.ts';
import { compile } from './compile.ts';

export interface Namespace {
  /** Of a process inside, by which `ip` can name it. */
  readonly pid: number;
  /** Put before a command to run it inside. */
  readonly launcher: readonly string[];
  /** Runs shell commands inside, and throws at the first that fails. */
  configure(...commands: string[]): Promise<void>;
}

const namespaceOf = (pid: number) => readlinkSync(`/proc/${pid}/ns/net`);

/**
 * Moves this process, and all that it starts from now on, off the machine's network for good. Vitest gives each test
 * file a process of its own, so no other file is affected.
 */
export async function leaveMachineNetwork(): Promise<Namespace> {
  await checkRequirements();
  const before = namespaceOf(process.pid);
  process.dlopen({ exports: {} }, await compile('unshare', '-shared', '-fPIC'));
  if (namespaceOf(process.pid) === before) throw new Error("the tests are still on the machine's own network");
  return prepare(process.pid);
}

export async function createNamespace(): Promise<Namespace> {
  const holder = startProcess('unshare', ['--net', 'sh', '-c', 'echo ready; exec sleep infinity']);
  await waitFor('a new network namespace', () => holder.stdout().includes('ready'));
  return prepare(holder.pid);
}

async function prepare(pid: number): Promise<Namespace> {
  const enter = [`--net=/proc/${pid}/ns/net`, '--'];
  const configure = async (...commands: string[]) => {
    await runOrThrow('nsenter', [...enter, 'sh', '-ec', commands.join('\n')]);
  };
  // With saved metrics, a connection would start from what the last test's connections had learned.
  await configure('ip link set lo up', 'echo 1 > /proc/sys/net/ipv4/tcp_no_metrics_save');
  return { pid, launcher: ['nsenter', ...enter], configure };
}

async function checkRequirements(): Promise<void> {
  const lacking = (what: string) => new Error(`The network tests need ${what}.`);
  if (process.platform !== 'linux') throw lacking('Linux, for its network namespaces');
  if (!isMainThread) throw lacking('a process for each file: run Vitest with --pool=forks');
  if (process.getuid() !== 0) throw lacking('root, to make network namespaces: run them with sudo');
  if (!existsSync('/dev/net/tun')) {
    throw lacking('/dev/net/tun: run `modprobe tun`, or give the container --device /dev/net/tun');
  }
  await needSystemPackages('iproute2', 'util-linux', 'gcc', 'libc6-dev');
  const { code, output } = await run('unshare', ['--net', 'ip', 'link', 'set', 'lo', 'up']);
  if (code !== 0) throw lacking(`CAP_SYS_ADMIN and CAP_NET_ADMIN, to make network namespaces (${output.trim()})`);
}
