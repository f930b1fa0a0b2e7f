import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Certificates, certificatesFor, type TlsChoice } from './certificates.ts';
import { type Daemon, startDaemon } from './daemon.ts';
import { temporaryFolder } from './folders.ts';
import { freePort } from './ports.ts';
import { waitFor } from './wait.ts';

export interface NatsOptions {
  /** The address that it listens on. Default 127.0.0.1. */
  readonly host?: string;
  readonly user?: string;
  /** Without `user`, this is the server's token. */
  readonly password?: string;
  readonly tls?: TlsChoice;
  /** Lines of a configuration file. */
  readonly config?: string;
}

export interface TestNats extends Daemon {
  /** With the credentials, if there are any. */
  readonly url: string;
  readonly port: number;
  readonly certificates: Certificates | undefined;
  /** The clients that are connected now, by the server's own account. */
  connections(): Promise<{ cid: number; name?: string; authorized_user?: string; subscriptions: number }[]>;
  /** Replaces `config`, and waits until the running server has applied it. */
  reload(config: string): Promise<void>;
}

export interface TestNatsCluster {
  /** Every server's URL, separated by commas. */
  readonly url: string;
  readonly servers: readonly TestNats[];
  readonly certificates: Certificates | undefined;
}

export function startNats(options: NatsOptions = {}): Promise<TestNats> {
  return startServer(options, []);
}

/** Resolves once every server has a route to every other. */
export async function startNatsCluster(size: number, options: NatsOptions = {}): Promise<TestNatsCluster> {
  const certificates = await certificatesFor(options.tls);
  const ports = await Promise.all(
    Array.from({ length: size }, async () => ({ route: await freePort(), monitor: await freePort() })),
  );
  const routeUrl = (port: number) => `nats://127.0.0.1:${port}`;
  const routes = ports.map(({ route }) => routeUrl(route)).join(',');
  const servers: TestNats[] = [];
  for (const { route, monitor } of ports) {
    const args = ['--cluster_name', 'test', '--cluster', routeUrl(route), '--routes', routes];
    servers.push(await startServer({ ...options, tls: certificates }, args, monitor));
  }
  for (const { monitor } of ports) {
    await waitFor('the NATS servers to find each other', async () => (await countPeers(monitor)) === size - 1);
  }
  return { url: servers.map(({ url }) => url).join(','), servers, certificates };
}

async function countPeers(monitorPort: number): Promise<number> {
  const response = await fetch(`http://127.0.0.1:${monitorPort}/routez`);
  const { routes } = (await response.json()) as { routes: { remote_id: string }[] };
  return new Set(routes.map((route) => route.remote_id).filter(Boolean)).size;
}

async function startServer(
  { host = '127.0.0.1', user, password, tls, config = '' }: NatsOptions,
  moreArgs: string[],
  monitorPort?: number,
): Promise<TestNats> {
  const port = await freePort();
  const certificates = await certificatesFor(tls);
  const monitor = `127.0.0.1:${monitorPort ?? (await freePort())}`;
  const file = join(temporaryFolder(), 'nats.conf');
  const configure = (lines: string) => writeFileSync(file, `http: "${monitor}"\n${lines}\n`);
  configure(config);
  const args = ['--addr', host, '--port', `${port}`, '--config', file, ...moreArgs];
  if (user) args.push('--user', user);
  if (password) args.push(user ? '--pass' : '--auth', password);
  if (certificates) args.push('--tls', '--tlscert', certificates.certFile, '--tlskey', certificates.keyFile);

  const daemon = await startDaemon('nats-server', args, (output) => output.includes('Server is ready'));
  const credentials = [user, password].flatMap((part) => (part ? encodeURIComponent(part) : [])).join(':');
  const url = `${certificates ? 'tls' : 'nats'}://${credentials && `${credentials}@`}${host}:${port}`;
  const reloads = () => daemon.output().split('Reloaded server configuration').length;
  return {
    ...daemon,
    url,
    port,
    certificates,
    async connections() {
      const response = await fetch(`http://${monitor}/connz?auth=1`);
      return ((await response.json()) as { connections: [] }).connections;
    },
    async reload(lines) {
      const before = reloads();
      configure(lines);
      daemon.signal('SIGHUP');
      await waitFor('NATS to reload', () => reloads() > before);
    },
  };
}
