import { type Certificates, certificatesFor, type TlsChoice } from './certificates.ts';
import { type Daemon, startDaemon } from './daemon.ts';
import { freePort } from './ports.ts';
import { waitFor } from './wait.ts';

export interface NatsOptions {
  /** The address that it listens on. Default 127.0.0.1. */
  readonly host?: string;
  readonly user?: string;
  /** Without `user`, this is the server's token. */
  readonly password?: string;
  readonly tls?: TlsChoice;
}

export interface TestNats extends Daemon {
  /** With the credentials, if there are any. */
  readonly url: string;
  readonly port: number;
  readonly certificates: Certificates | undefined;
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
    const args = ['--cluster_name', 'test', '--cluster', routeUrl(route), '--routes', routes, '-m', `${monitor}`];
    servers.push(await startServer({ ...options, tls: certificates }, args));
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
  { host = '127.0.0.1', user, password, tls }: NatsOptions,
  moreArgs: string[],
): Promise<TestNats> {
  const port = await freePort();
  const certificates = await certificatesFor(tls);
  const args = ['--addr', host, '--port', `${port}`, ...moreArgs];
  if (user) args.push('--user', user);
  if (password) args.push(user ? '--pass' : '--auth', password);
  if (certificates) args.push('--tls', '--tlscert', certificates.certFile, '--tlskey', certificates.keyFile);

  const daemon = await startDaemon('nats-server', args, (output) => output.includes('Server is ready'));
  const credentials = [user, password].flatMap((part) => (part ? encodeURIComponent(part) : [])).join(':');
  const url = `${certificates ? 'tls' : 'nats'}://${credentials && `${credentials}@`}${host}:${port}`;
  return { ...daemon, url, port, certificates };
}
