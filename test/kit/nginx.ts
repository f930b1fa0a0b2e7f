import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Daemon, startDaemon } from './daemon.ts';
import { temporaryFolder } from './folders.ts';
import { freePort, isListening } from './ports.ts';

export interface NginxOptions {
  /** The `application` blocks of the RTMP server. By default there is one, `live`. */
  readonly applications?: string;
}

/** Its `output()` is nginx's log, with a line for each publish and play. */
export interface TestNginx extends Daemon {
  /** `rtmp://127.0.0.1:PORT`, with no application. */
  readonly url: string;
  readonly port: number;
}

export async function startNginx({
  applications = 'application live { live on; }',
}: NginxOptions = {}): Promise<TestNginx> {
  const port = await freePort();
  const folder = temporaryFolder();
  const configFile = join(folder, 'nginx.conf');
  writeFileSync(
    configFile,
    `load_module /usr/lib/nginx/modules/ngx_rtmp_module.so;
    daemon off;
    master_process off;
    pid nginx.pid;
    error_log stderr info;
    events { worker_connections 4096; }
    rtmp {
      access_log off;
      server {
        listen 127.0.0.1:${port};
        ${applications}
      }
    }`,
  );
  const daemon = await startDaemon('nginx', ['-p', folder, '-e', 'stderr', '-c', configFile], () => isListening(port));
  return { ...daemon, url: `rtmp://127.0.0.1:${port}`, port };
}
