/** The servers that the yardstick measures. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Build } from '../../kit/builds.ts';
import { startDaemon } from '../../kit/daemon.ts';
import { temporaryFolder } from '../../kit/folders.ts';
import { startServe } from '../../kit/headwater.ts';
import { freePort, isListening } from '../../kit/ports.ts';
import { CORES, pin } from '../rig.ts';

export interface Server {
  readonly pid: number;
  readonly rtmpPort: number;
  readonly httpPort: number;
}

/** A child inherits its parent's core, so the server has only its own from the start, when it sizes its thread pools. */
async function startOnServerCore(start: () => Promise<Server>): Promise<Server> {
  await pin(process.pid, CORES.server);
  try {
    return await start();
  } finally {
    await pin(process.pid, CORES.rest);
  }
}

export function startHeadwater({ command }: Build): Promise<Server> {
  return startOnServerCore(() => startServe({ TICK_MS: process.env.HEADWATER_TEST_TICK_MS }, command));
}

/** For HLS it writes 2 s segments to files, and serves them by sendfile. */
export async function startNginx(protocol: 'rtmp' | 'hls'): Promise<Server> {
  const [rtmpPort, httpPort, folder] = [await freePort(), await freePort(), temporaryFolder()];
  const hls = `hls on; hls_path ${folder}/live; hls_fragment 2s; hls_playlist_length 12s;`;
  const temporaryPaths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path ${use};`);
  const configFile = join(folder, 'nginx.conf');
  writeFileSync(
    configFile,
    `load_module /usr/lib/nginx/modules/ngx_rtmp_module.so;
    daemon off;
    master_process off;
    pid nginx.pid;
    error_log stderr error;
    events { worker_connections 4096; }
    rtmp {
      access_log off;
      server {
        listen 127.0.0.1:${rtmpPort};
        chunk_size 60000;
        application live { live on; ${protocol === 'hls' ? hls : ''} }
      }
    }
    http {
      access_log off;
      sendfile on;
      ${temporaryPaths.join(' ')}
      server { listen 127.0.0.1:${httpPort}; root ${folder}; }
    }`,
  );
  const args = ['-p', folder, '-e', 'stderr', '-c', configFile];
  return startOnServerCore(async () => {
    const { pid } = await startDaemon('nginx', args, () => isListening(rtmpPort));
    return { pid, rtmpPort, httpPort };
  });
}
