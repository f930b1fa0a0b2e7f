/** A Docker engine that belongs to one test file, and shares nothing with any that the machine runs. */
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { findProgram } from '../../../scripts/system-packages.js';
import { defer } from '../../kit/cleanup.ts';
import { temporaryFolder } from '../../kit/folders.ts';
import { run, runOrThrow, startProcess } from '../../kit/process.ts';
import { needSystemPackages } from '../../kit/system-packages.ts';
import { waitFor } from '../../kit/wait.ts';
import { leaveMachineNetwork } from '../../network/kit/namespaces.ts';

/** The kernel ends every container with the first process of this PID namespace, and drops their mounts. */
const UNSHARE = ['--mount', '--pid', '--mount-proc', '--kill-child'];
/** Hides the machine's own containerd, and the folders that the engine writes to whatever it is told. */
const START =
  'for folder in /run /etc/docker /opt; do mount -t tmpfs -o X-mount.mkdir none $folder; done; dockerd "$@"';

/** Installs an engine and Compose, or throws with what this machine lacks. */
export async function needDocker(): Promise<void> {
  const lacking = (what: string) => new Error(`The Docker tests need ${what}.`);
  if (process.platform !== 'linux') throw lacking('Linux');
  if (process.getuid() !== 0) throw lacking('root, to start an engine of their own: run them with sudo');
  const { code, output } = await run('unshare', ['--net', ...UNSHARE, 'true']);
  if (code !== 0) throw lacking(`CAP_SYS_ADMIN, which a container has only if it is privileged (${output.trim()})`);
  // Debian's package would remove Docker's own.
  if (!findProgram('dockerd')) await needSystemPackages('docker.io');
  await needSystemPackages('docker-compose');
}

/**
 * Takes this process off the machine's network first, so published ports are on a loopback of its own, and no image
 * can be pulled. Gives the environment in which `docker` and `docker-compose` use this engine.
 */
export async function startEngine(): Promise<Record<string, string>> {
  await leaveMachineNetwork();
  const folder = temporaryFolder();
  const cgroup = basename(folder);
  const env = {
    // The client that came with the engine, ahead of any other.
    PATH: '/usr/bin:/usr/sbin:/bin:/sbin',
    DOCKER_HOST: `unix://${folder}/socket`,
    DOCKER_CONFIG: join(folder, 'client'),
    DOCKER_BUILDKIT: '1',
    DOCKER_CONTEXT: undefined,
    DOCKER_TLS_VERIFY: undefined,
  };
  const config = {
    hosts: [env.DOCKER_HOST],
    'data-root': join(folder, 'data'),
    'cgroup-parent': cgroup,
    'exec-opts': ['native.cgroupdriver=cgroupfs'],
    // Names other than the containers' go nowhere.
    dns: ['127.0.0.1'],
  };
  writeFileSync(join(folder, 'daemon.json'), JSON.stringify(config));

  // Cgroups outlive their processes, but cannot be removed before the last has gone.
  const emptyCgroups = ['/sys/fs/cgroup', '-depth', '-type', 'd', '-path', `*/${cgroup}*`, '-delete'];
  defer(() => waitFor("the engine's cgroups to go", async () => (await run('find', emptyCgroups)).code === 0));
  const args = [...UNSHARE, 'sh', '-ec', START, 'sh', '--config-file', join(folder, 'daemon.json')];
  const engine = startProcess('unshare', args, { env });
  const hasSettled = () => !engine.isRunning() || engine.output().includes('API listen on');
  await waitFor('the engine', hasSettled, 60_000);
  if (!engine.isRunning()) throw new Error(`The Docker engine cannot run on this machine:\n${engine.output()}`);
  await runOrThrow('docker', ['version'], { env });
  return env;
}
