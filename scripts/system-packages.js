import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

// Debian puts nats-server and nginx where only root looks.
const FOLDERS = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];

export const findProgram = (name) => FOLDERS.map((folder) => join(folder, name)).find((path) => existsSync(path));

const program = (name) => () => findProgram(name) !== undefined;
const gstreamerElement = (name) => () => spawnSync('gst-inspect-1.0', ['--exists', name]).status === 0;

/** The Debian packages that the tests need, each with a way to tell that it is there however it was installed. */
const IS_PRESENT = {
  ffmpeg: program('ffmpeg'),
  rtmpdump: program('rtmpdump'),
  'redis-server': program('redis-server'),
  'nats-server': program('nats-server'),
  'nginx-light': program('nginx'),
  'libnginx-mod-rtmp': () => existsSync('/usr/lib/nginx/modules/ngx_rtmp_module.so'),
  'gstreamer1.0-tools': program('gst-launch-1.0'),
  'gstreamer1.0-plugins-base': gstreamerElement('videotestsrc'),
  'gstreamer1.0-plugins-good': gstreamerElement('flvmux'),
  'gstreamer1.0-plugins-bad': gstreamerElement('rtmp2sink'),
  openssl: program('openssl'),
  chromium: program('chromium'),
};

/** Any other package is looked up in dpkg's records. */
function isPresent(name) {
  if (Object.hasOwn(IS_PRESENT, name)) return IS_PRESENT[name]();
  return /^Status: install ok installed$/m.test(spawnSync('dpkg-query', ['--status', name]).stdout);
}

// Debian starts a service as it installs it, unless policy-rc.d says no. A machine's own policy is left alone.
const INSTALL = `
  policy=/usr/sbin/policy-rc.d
  if [ ! -e $policy ]; then
    trap 'rm -f $policy' EXIT
    trap 'exit 1' HUP INT TERM
    printf '#!/bin/sh\\nexit 101\\n' > $policy && chmod 755 $policy || exit 1
  fi
  export DEBIAN_FRONTEND=noninteractive
  apt-get -qq update
  apt-get -qq -o DPkg::Lock::Timeout=120 install --no-install-recommends "$@"
`;

/** Installs those of the packages that are missing, or names them and exits. */
export function ensureSystemPackages(names = Object.keys(IS_PRESENT)) {
  const findMissing = () => names.filter((name) => !isPresent(name));
  const missing = findMissing();
  if (missing.length === 0) return;

  const obstacle = install(missing);
  const stillMissing = findMissing().join(' ');
  if (!stillMissing) return;
  console.error(
    `These system packages are missing, and ${obstacle ?? 'apt-get did not provide them'}: ${stillMissing}`,
  );
  console.error(`On Debian or Ubuntu, run: sudo apt-get install ${stillMissing}`);
  process.exit(1);
}

/** Gives the reason if it cannot even try. */
function install(names) {
  if (!findProgram('apt-get')) return 'this machine has no apt-get';
  const isRoot = process.getuid() === 0;
  if (!isRoot && spawnSync('sudo', ['-n', 'true']).status !== 0) return 'installing them needs root';
  console.error(`Installing ${names.join(' ')}`);
  const [command, ...args] = [...(isRoot ? [] : ['sudo', '-n']), 'sh', '-c', INSTALL, 'install', ...names];
  spawnSync(command, args, { stdio: ['ignore', process.stderr, process.stderr] });
  return undefined;
}
