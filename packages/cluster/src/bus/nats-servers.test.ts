import { expect, test, vi } from 'vitest';
import { addressOf, NatsServers } from './nats-servers.ts';

vi.mock('node:dns/promises', () => ({
  async lookup(name) {
    if (name === 'dead') await new Promise(() => {});
    if (name === 'unknown') throw new Error('getaddrinfo ENOTFOUND unknown');
    return (name === 'pods' ? ['127.0.0.2', '127.0.0.3'] : [name]).map((address) => ({ address }));
  },
}));

const addressesOf = async (servers, options?) => (await servers.list(60_000, options)).map(addressOf).sort();

test('every address of every name is a server, and a dead name holds up none of them', async () => {
  const servers = new NatsServers(['nats://dead', 'nats://unknown', 'nats://pods', 'nats://[::1]:1']);
  expect(await addressesOf(servers)).toEqual(['127.0.0.2:4222', '127.0.0.3:4222', '[::1]:1']);
});

test('with no address, the reason is given within the limit', async () => {
  await expect(new NatsServers(['nats://dead']).list(10)).rejects.toThrow('in time');
  await expect(new NatsServers(['nats://unknown']).list(60_000)).rejects.toThrow('ENOTFOUND');
});

test('announced servers come last, may show a configured name, and are remembered when withdrawn', async () => {
  const servers = new NatsServers(['tls://pods']);
  servers.announce(['127.0.0.4:1', 'not a host']);
  expect((await servers.list(60_000)).map(({ names }) => names)).toEqual([['pods'], ['pods'], ['127.0.0.4', 'pods']]);
  servers.announce([]);
  expect(await addressesOf(servers)).not.toContain('127.0.0.4:1');
  expect(await addressesOf(servers, { withdrawn: true })).toContain('127.0.0.4:1');
});
