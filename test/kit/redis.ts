import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { type Certificates, certificatesFor, type TlsChoice } from './certificates.ts';
import { type Daemon, startDaemon } from './daemon.ts';
import { temporaryFolder } from './folders.ts';
import { freePort } from './ports.ts';
import { waitFor } from './wait.ts';

export interface RedisOptions {
  readonly password?: string;
  readonly tls?: TlsChoice;
}

/** Keeps nothing on disk, so it comes back empty from `restart()`. */
export interface TestRedis extends Daemon {
  /** With the password, if there is one. */
  readonly url: string;
  readonly port: number;
  readonly certificates: Certificates | undefined;
  command(name: string, ...args: (string | number)[]): Promise<unknown>;
  /** For `command`, after the server's has been changed. */
  usePassword(password: string): void;
  /** Makes every snapshot fail. */
  breakDisk(): void;
}

export interface TestSentinel {
  /** Of the three sentinels, as host:port. */
  readonly addresses: readonly string[];
  readonly name: string;
  readonly sentinels: readonly TestRedis[];
  /** The first master and its replica. */
  readonly servers: readonly TestRedis[];
  /** The server that most sentinels now name as master. For a moment after a kill, that is still the dead one. */
  master(): Promise<TestRedis>;
}

const MASTER_NAME = 'headwater';
const QUORUM = 2;

export function startRedis(options: RedisOptions = {}): Promise<TestRedis> {
  return startServer(options, []);
}

/** A master, a replica and three sentinels, ready to fail over. The options hold for all five. */
export async function startSentinel({ password, tls }: RedisOptions = {}): Promise<TestSentinel> {
  const options = { password, tls: await certificatesFor(tls) };
  const replication = ['repl-diskless-sync-delay 0', ...(password ? [`masterauth ${quote(password)}`] : [])];
  const first = await startServer(options, replication);
  const replica = await startServer(options, [...replication, `replicaof 127.0.0.1 ${first.port}`]);
  // A sentinel asks the master for its replicas at once, and then only every ten seconds.
  await waitFor('the replica to be in sync', async () => /state=online/.test(`${await first.command('INFO')}`));

  const monitoring = [
    `sentinel monitor ${MASTER_NAME} 127.0.0.1 ${first.port} ${QUORUM}`,
    `sentinel down-after-milliseconds ${MASTER_NAME} 1000`,
    `sentinel failover-timeout ${MASTER_NAME} 3000`,
    ...(password ? [`sentinel auth-pass ${MASTER_NAME} ${quote(password)}`] : []),
  ];
  const sentinels = await Promise.all([1, 2, 3].map(() => startServer(options, monitoring, ['--sentinel'])));
  for (const sentinel of sentinels) {
    await waitFor('the sentinels to find each other and the replica', async () =>
      /slaves=1,sentinels=3/.test(`${await sentinel.command('INFO', 'sentinel')}`),
    );
  }

  const servers = [first, replica];
  async function agreedMaster(): Promise<TestRedis | undefined> {
    const answers = await Promise.allSettled(
      sentinels.map((sentinel) => sentinel.command('SENTINEL', 'get-master-addr-by-name', MASTER_NAME)),
    );
    const named = answers.flatMap((answer) => (answer.status === 'fulfilled' ? `${answer.value}` : []));
    return servers.find(({ port }) => named.filter((address) => address.endsWith(`,${port}`)).length >= QUORUM);
  }

  return {
    addresses: sentinels.map(({ port }) => `127.0.0.1:${port}`),
    name: MASTER_NAME,
    sentinels,
    servers,
    master: () => waitFor('the sentinels to agree on a master', agreedMaster),
  };
}

async function startServer(
  { password, tls }: RedisOptions,
  directives: string[],
  args: string[] = [],
): Promise<TestRedis> {
  const port = await freePort();
  const certificates = await certificatesFor(tls);
  const folder = temporaryFolder();
  const configFile = join(folder, 'redis.conf');
  const config = [
    'bind 127.0.0.1',
    `dir ${quote(folder)}`,
    'save ""',
    ...(certificates ? tlsDirectives(port, certificates) : [`port ${port}`]),
    ...(password ? [`requirepass ${quote(password)}`] : []),
    ...directives,
  ];
  writeFileSync(configFile, `${config.join('\n')}\n`);

  let ownPassword = password;
  async function command(name: string, ...commandArgs: (string | number)[]): Promise<unknown> {
    const client = new Redis(port, '127.0.0.1', {
      password: ownPassword,
      tls: certificates && { ca: readFileSync(certificates.caFile) },
      enableReadyCheck: false,
      retryStrategy: () => null,
      commandTimeout: 5000,
    });
    const failed = new Promise((_, reject) => client.on('error', reject));
    return Promise.race([client.call(name, ...commandArgs), failed]).finally(() => client.disconnect());
  }

  const daemon = await startDaemon(
    'redis-server',
    [configFile, ...args],
    async () => (await command('PING')) === 'PONG',
  );
  async function restart(): Promise<void> {
    await daemon.kill();
    // A replica writes down what its master sends, whatever `save` says.
    rmSync(join(folder, 'dump.rdb'), { force: true });
    await daemon.restart();
  }

  function usePassword(changed: string): void {
    ownPassword = changed;
  }

  const credentials = password ? `:${encodeURIComponent(password)}@` : '';
  const url = `${certificates ? 'rediss' : 'redis'}://${credentials}127.0.0.1:${port}`;
  return {
    ...daemon,
    restart,
    url,
    port,
    certificates,
    command,
    usePassword,
    breakDisk: () => mkdirSync(join(folder, 'dump.rdb')),
  };
}

function tlsDirectives(port: number, { caFile, certFile, keyFile }: Certificates): string[] {
  return [
    'port 0',
    `tls-port ${port}`,
    `tls-ca-cert-file ${quote(caFile)}`,
    `tls-cert-file ${quote(certFile)}`,
    `tls-key-file ${quote(keyFile)}`,
    'tls-auth-clients optional',
    'tls-replication yes',
  ];
}

function quote(text: string): string {
  return JSON.stringify(text);
}
