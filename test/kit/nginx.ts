import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Certificates } from './certificates.ts';
import { type Daemon, startDaemon } from './daemon.ts';
import { temporaryFolder } from './folders.ts';
import { freePort, isListening } from './ports.ts';

export interface NginxOptions {
  /** The `application` blocks of the RTMP server. By default there is one, `live`. */
  readonly applications?: string;
  /** Serves HLS of `live`, in 2 s segments that it writes to files and sends by sendfile. */
  readonly hls?: boolean;
  /** Adds HTTPS, by HTTP/1.1 and HTTP/2, and RTMPS. The latter needs the package libnginx-mod-stream. */
  readonly certificates?: Certificates;
  /** Default `info`. */
  readonly logLevel?: 'info' | 'error';
}

/** Its `output()` is nginx's log, with a line for each publish and play. */
export interface TestNginx extends Daemon {
  /** `rtmp://127.0.0.1:PORT`, with no application. */
  readonly url: string;
  readonly port: number;
  readonly httpPort: number;
  /** These two are open only with `certificates`. */
  readonly httpsPort: number;
  readonly rtmpsPort: number;
}

const MODULES = '/usr/lib/nginx/modules';
const TEMPORARY_PATHS = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path ${use};`);

export async function startNginx({
  applications = 'application live { live on; }',
  hls = false,
  certificates,
  logLevel = 'info',
}: NginxOptions = {}): Promise<TestNginx> {
  const [port, httpPort, httpsPort, rtmpsPort] = [
    await freePort(),
    await freePort(),
    await freePort(),
    await freePort(),
  ];
  const folder = temporaryFolder();
  const configFile = join(folder, 'nginx.conf');
  const ifTls = (lines: string) => (certificates ? lines : '');
  const tls = `ssl_certificate ${certificates?.certFile}; ssl_certificate_key ${certificates?.keyFile}; ssl_protocols TLSv1.3;`;
  writeFileSync(
    configFile,
    `load_module ${MODULES}/ngx_rtmp_module.so;
    ${ifTls(`load_module ${MODULES}/ngx_stream_module.so;`)}
    daemon off;
    master_process off;
    pid nginx.pid;
    error_log stderr ${logLevel};
    events { worker_connections 4096; }
    rtmp {
      access_log off;
      server {
        listen 127.0.0.1:${port};
        ${hls ? `hls on; hls_path ${folder}/live; hls_fragment 2s; hls_playlist_length 12s;` : ''}
        ${applications}
      }
    }
    http {
      access_log off;
      sendfile on;
      root ${folder};
      ${TEMPORARY_PATHS.join(' ')}
      server { listen 127.0.0.1:${httpPort}; }
      ${ifTls(`server { listen 127.0.0.1:${httpsPort} ssl http2; ${tls} }`)}
    }
    ${ifTls(`stream { server { listen 127.0.0.1:${rtmpsPort} ssl; ${tls} proxy_pass 127.0.0.1:${port}; } }`)}`,
  );
  const daemon = await startDaemon('nginx', ['-p', folder, '-e', 'stderr', '-c', configFile], () => isListening(port));
  return { ...daemon, url: `rtmp://127.0.0.1:${port}`, port, httpPort, httpsPort, rtmpsPort };
}
