import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { createServer } from 'node:tls';
import { describe, expect, test, vi } from 'vitest';
import { makeCertificates } from '../../../../test/kit/certificates.ts';
import { defer } from '../../../../test/kit/cleanup.ts';
import { startRedis } from '../../../../test/kit/redis.ts';
import { waitFor } from '../../../../test/kit/wait.ts';
import { RedisConfigurationStore } from '../configuration/redis-store.ts';
import { RedisDirectoryStore } from '../directory/redis-store.ts';
import { connectTo } from './connection.fixture.ts';

const printed = ['log', 'warn', 'error'].map((level) => vi.spyOn(console, level));
const pem = (file) => readFileSync(file, 'utf8');

describe.concurrent('the connection to Redis', () => {
  test('warns only of a Redis that may evict our keys', async () => {
    const redis = await startRedis();
    for (const [policy, limit, expected] of [
      ['allkeys-lru', '50mb', [expect.stringContaining('noeviction')]],
      ['allkeys-lru', '0', []],
      ['volatile-lru', '50mb', []],
    ]) {
      await redis.command('CONFIG', 'SET', 'maxmemory', limit, 'maxmemory-policy', policy);
      const { lines, usable } = connectTo({ url: redis.url });
      await usable();
      expect(lines).toEqual(expected);
    }
  });

  test('uses the database that it is given, or none', async () => {
    const redis = await startRedis();
    await redis.command('ACL', 'SETUSER', 'fixed', 'on', '>pw', '~*', '+@all', '-select');
    for (const [url, reason] of [
      [`${redis.url}/16`, 'database 16 cannot be selected: ERR DB index is out of range'],
      [`redis://fixed:pw@127.0.0.1:${redis.port}/1`, 'database 1 cannot be selected: NOPERM'],
      [`${redis.url}?db=1`, 'must give its database as the path'],
    ]) {
      const { connection, unusable } = connectTo({ url });
      new RedisConfigurationStore(connection);
      await unusable(reason);
    }
    const { connection, usable } = connectTo({ url: `${redis.url}/3` });
    new RedisConfigurationStore(connection);
    await usable();
    expect(`${await redis.command('INFO', 'keyspace')}`.match(/db\d+/g)).toEqual(['db3']);
  });

  test("works as the manual's user, who may not run INFO, and then takes each connection for a new server", async () => {
    const redis = await startRedis();
    const manual = readFileSync(new URL('../../../../docs/redis.md', import.meta.url), 'utf8');
    await redis.command('ACL', 'SETUSER', ...manual.match(/^ACL SETUSER (headwater on .*)/m)[1].split(' '));
    const { connection, usable, lines } = connectTo({ url: `redis://headwater:PASSWORD@127.0.0.1:${redis.port}/1` });
    const [configuration, directory] = [new RedisConfigurationStore(connection), new RedisDirectoryStore(connection)];
    const serverIds = new Set();
    connection.beforeUse(async (_, serverId) => serverIds.add(serverId));
    await usable();
    await configuration.write([{ collection: 'apps', id: 'live', record: { id: 'live' } }]);
    expect((await configuration.readPolicy()).apps).toEqual([{ id: 'live' }]);
    expect(await directory.nodes()).toEqual([]);
    await redis.command('CLIENT', 'KILL', 'USER', 'headwater');
    await waitFor('a second connection', () => serverIds.size === 2);
    expect(lines).toEqual([]);
  });

  test('prints nothing itself, and quotes no argument of a command', async () => {
    const redis = await startRedis();
    const { connection, usable } = connectTo({ url: `redis://:unneeded@127.0.0.1:${redis.port}` });
    await usable();
    const failure = await connection.use((client) => client.call('RENAMED', 'stream-key')).catch(String);
    expect(failure).toBe("Unavailable: Redis failed: ERR unknown command 'RENAMED'");
    expect(printed.flatMap(({ mock }) => mock.calls)).toEqual([]);
  });

  test('names the server in TLS, checks the name, and reads its certificates again at each dial', async () => {
    const [redis, first, second] = await Promise.all([startRedis(), makeCertificates(), makeCertificates()]);
    const identity = ({ certFile, keyFile }) => ({ cert: pem(certFile), key: pem(keyFile) });
    const names = new Set();
    const proxies = ['127.0.0.1', '127.0.0.2'].map((host) =>
      createServer(identity(first), (socket) => {
        names.add(socket.servername);
        const upstream = connect(redis.port, '127.0.0.1').on('error', () => socket.destroy());
        socket.on('error', () => upstream.destroy());
        socket.pipe(upstream).pipe(socket);
      }).listen(0, host),
    );
    defer(() => proxies.map((proxy) => proxy.close()));
    await Promise.all(proxies.map((proxy) => once(proxy, 'listening')));
    const [port, unnamedPort] = proxies.map((proxy) => proxy.address().port);

    const tls = { ca: pem(first.caFile) };
    const target = { url: `rediss://localhost:${port}`, tls };
    const named = connectTo(target);
    await named.usable();
    expect([...names]).toEqual(['localhost']);
    await connectTo({ url: `rediss://127.0.0.1:${port}`, tls }).usable();
    await connectTo({ url: `rediss://127.0.0.2:${unnamedPort}`, tls }).unusable("127.0.0.2 is not in the cert's list");

    proxies[0].setSecureContext(identity(second));
    await redis.command('CLIENT', 'KILL', 'TYPE', 'normal');
    await named.unusable('certificate');
    target.tls = { ca: pem(second.caFile) };
    await named.usable();
  });

  test('takes a new password with no command failing, and keeps the old connection while it is wrong', async () => {
    const redis = await startRedis();
    const urlWith = (password) => `redis://app:${password}@127.0.0.1:${redis.port}`;
    await redis.command('ACL', 'SETUSER', 'app', 'on', '>first-secret', '~*', '+@all');
    const target = { url: urlWith('first-secret') };
    const { connection, usable, lines } = connectTo(target);
    await usable();
    const writeUntil = async (line) => {
      while (!lines.join().includes(line)) await connection.use((client) => client.incr('writes'));
    };
    target.url = urlWith('second-secret');
    await writeUntil('WRONGPASS');
    await redis.command('ACL', 'SETUSER', 'app', '>second-secret');
    await writeUntil('connected to Redis with the changed settings');
    await redis.command('ACL', 'SETUSER', 'app', '<first-secret');
    const clientId = () => connection.use((client) => client.client('ID'));
    const before = await clientId();
    await redis.command('CLIENT', 'KILL', 'USER', 'app');
    await waitFor('a new connection', async () => (await clientId()) !== before);
    expect(lines.join()).not.toContain('secret');
  });

  test.each([
    ['NOREPLICAS', ['CONFIG SET min-replicas-to-write 1'], 'CONFIG SET min-replicas-to-write 0'],
    ['OOM', ['CONFIG SET maxmemory 1'], 'CONFIG SET maxmemory 0'],
    ['READONLY', ['REPLICAOF 127.0.0.1 0'], 'REPLICAOF NO ONE'],
    ['MISCONF', ['CONFIG SET save 3600,1', 'BGSAVE'], 'CONFIG SET stop-writes-on-bgsave-error no'],
    ["can't run this command", ['ACL SETUSER default -zadd'], 'ACL SETUSER default +zadd'],
    ['NOPERM', ['ACL SETUSER default resetkeys'], 'ACL SETUSER default allkeys'],
  ])('says once that writes are refused (%s), and when they no longer are', async (reason, causes, cure) => {
    const redis = await startRedis();
    const run = (line) => redis.command(...line.split(' ').map((word) => word.replace(',', ' ')));
    const { connection, usable, lines } = connectTo({ url: redis.url });
    await usable();
    redis.breakDisk();
    for (const cause of causes) await run(cause);
    expect(await waitFor('a refusal', () => connection.refusal)).toContain(reason);
    const late = connectTo({ url: redis.url }).connection;
    expect(await waitFor('a new connection to meet it too', () => late.refusal)).toContain(reason);
    await run(cure);
    await waitFor('the refusal to clear', () => !connection.refusal);
    expect(lines.filter((line) => line.includes('writes') && line.startsWith('Redis'))).toEqual([
      expect.stringContaining(reason),
      'Redis takes writes again',
    ]);
    expect(await redis.command('KEYS', '*')).toEqual([]);
  });

  test('counts a Redis that has gone as down, and no longer as refusing', async () => {
    const redis = await startRedis();
    await redis.command('CONFIG', 'SET', 'maxmemory', 1);
    const { connection, unusable } = connectTo({ url: redis.url });
    await unusable('OOM');
    await redis.kill();
    await unusable('ECONNREFUSED');
    expect(connection.refusal).toBeUndefined();
  });
});
