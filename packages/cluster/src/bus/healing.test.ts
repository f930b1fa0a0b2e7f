import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { nkeys } from 'nats';
import { describe, expect, test } from 'vitest';
import { makeCertificates } from '../../../../test/kit/certificates.ts';
import { defer } from '../../../../test/kit/cleanup.ts';
import { temporaryFolder } from '../../../../test/kit/folders.ts';
import { startNats, startNatsCluster } from '../../../../test/kit/nats.ts';
import { freePort } from '../../../../test/kit/ports.ts';
import { runOrThrow } from '../../../../test/kit/process.ts';
import { startProxy } from '../../../../test/kit/proxy.ts';
import { waitFor } from '../../../../test/kit/wait.ts';
import { heartbeat } from '../messages/directory.ts';
import { NatsBus } from './nats-bus.ts';
import { openConnection } from './nats-connection.ts';
import { HEARTBEAT_SUBJECT } from './nats-dialer.ts';

/** A bus whose `options.urls` a test may change, with what it logs and how often it has reconnected. */
function open(urls: string[], name = 'node', readFiles?) {
  const member = { options: { urls, name, readFiles }, logged: '', reconnects: 0 };
  const note = (_, message) => {
    member.logged += `${message}\n`;
  };
  const bus = new NatsBus(member.options, { debug: note, info: note, warn: note, error: note });
  defer(() => bus.close());
  bus.onReconnect(() => member.reconnects++);
  return Object.assign(member, { bus });
}

async function connect(...args: Parameters<typeof open>) {
  const member = open(...args);
  await waitFor('NATS', () => member.bus.connected);
  return member;
}

async function startControl(url: string) {
  const control = await connect([url], 'control');
  const stop = heartbeat.serve(control.bus, () => Promise.reject(new Error('heard')));
  await control.bus.roundTrip(5000);
  return Object.assign(control, { stop });
}

/** Whether control answered. */
const beat = ({ bus }) => bus.request(HEARTBEAT_SUBJECT, '', 200).then(Boolean, () => false);
const namesOn = async (nats) => (await nats.connections()).map(({ name }) => name);
const pem = (file: string) => readFileSync(file, 'utf8');
const users = (...names: string[]) =>
  `authorization { users: [${names.map((name) => `{ user: ${name}, password: ${name}-password }`)}] }`;
const urlFor = (user: string, { port }) => `nats://${user}:${user}-password@127.0.0.1:${port}`;

/** A listener that treats each connection as `greet` does. */
async function startImpostor(greet) {
  const sockets = new Set();
  const server = createServer((socket) => {
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
    greet(socket.resume());
  });
  const port = await freePort();
  await once(server.listen(port, '127.0.0.1'), 'listening');
  defer(() => void server.close());
  return { port, sockets };
}

describe.concurrent('a dial', () => {
  test.each([
    ['says nothing', () => {}, 'no answer in time'],
    ['stalls in the login', (socket) => socket.write('INFO {"version":"2.9.0"}\r\n'), 'no answer in time'],
    ['stalls in TLS', (socket) => socket.write('INFO {"tls_required":true}\r\n'), 'no answer in time'],
    ['hangs up', (socket) => socket.end(), 'closed the connection'],
    ['speaks HTTP', (socket) => socket.write('HTTP/1.1 400 Bad Request\r\n'), 'does not speak NATS'],
    ['sends a null', (socket) => socket.write('INFO null\r\n'), 'does not speak NATS'],
    ['sends an endless line', (socket) => socket.write(Buffer.alloc(2 ** 20, 'I')), 'does not speak NATS'],
  ])('to a server that %s fails, and leaves no socket', async (_, greet, reason) => {
    const { port, sockets } = await startImpostor(greet);
    const server = { address: '127.0.0.1', port, names: ['localhost'], urls: [] };
    const timeoutMs = reason.includes('time') ? 200 : 10_000;
    const dial = openConnection(server, { name: 'node' }, timeoutMs, new AbortController().signal);
    await expect(dial).rejects.toThrow(reason);
    await waitFor('the socket to close', () => sockets.size === 0);
  });

  test('sends no password to a server without the TLS that was asked for', async () => {
    const nats = await startNats({ user: 'node', password: 'secret' });
    const node = open([nats.url.replace('nats:', 'tls:')]);
    await waitFor('the refusal', () => node.bus.unusableReason.includes('does not offer TLS'));
  });

  test.each([
    ['IP:127.0.0.1', '127.0.0.1', 'localhost'],
    ['DNS:localhost', 'localhost', '127.0.0.1'],
  ])('takes a certificate with %s for %s, and not for %s', async (names, right, wrong) => {
    const cwd = temporaryFolder();
    const request = 'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -keyout key -out cert -subj /CN=nats';
    await runOrThrow('openssl', [...request.split(' '), '-addext', `subjectAltName=${names}`], { cwd });
    const tls = { caFile: join(cwd, 'cert'), certFile: join(cwd, 'cert'), keyFile: join(cwd, 'key') };
    const { port } = await startNats({ tls });
    const readFiles = () => ({ tls: { ca: pem(tls.caFile) } });
    await connect([`tls://${right}:${port}`], 'right', readFiles);
    const refused = open([`tls://${wrong}:${port}`], 'wrong', readFiles);
    await waitFor('the refusal', () => refused.logged.includes('does not match'));
    expect(refused.bus.connected).toBe(false);
  });

  test('shows the client certificate that is there by then', async () => {
    const [good, foreign] = await Promise.all([makeCertificates(), makeCertificates()]);
    const files = `cert_file: "${good.certFile}", key_file: "${good.keyFile}", ca_file: "${good.caFile}"`;
    const nats = await startNats({ config: `tls { ${files}, verify: true }` });
    let own = foreign;
    const readFiles = () => ({ tls: { ca: pem(good.caFile), cert: pem(own.certFile), key: pem(own.keyFile) } });
    const node = open([nats.url], 'node', readFiles);
    await waitFor('the refusal', () => node.logged.includes('cannot use NATS'));
    own = good;
    await waitFor('NATS', () => node.bus.connected);
  });

  test('shows the credentials file that is there by then', async () => {
    const [operator, account, stranger] = [nkeys.createOperator(), nkeys.createAccount(), nkeys.createAccount()];
    const limits = { subs: -1, data: -1, payload: -1, conn: -1 };
    const jwt = (issuer, subject, nats) => {
      const claims = { iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: { ...nats, version: 2 } };
      const parts = [{ typ: 'JWT', alg: 'ed25519-nkey' }, claims];
      const text = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
      return `${text}.${Buffer.from(issuer.sign(Buffer.from(text))).toString('base64url')}`;
    };
    const credsFrom = (issuer, user = nkeys.createUser()) =>
      [
        ['NATS USER JWT', jwt(issuer, user, { type: 'user', ...limits })],
        ['USER NKEY SEED', Buffer.from(user.getSeed())],
      ]
        .map(([label, text]) => `-----BEGIN ${label}-----\n${text}\n------END ${label}------\n`)
        .join('\n');
    const nats = await startNats({
      config: `operator: "${jwt(operator, operator, { type: 'operator' })}"
        resolver: MEMORY
        resolver_preload { ${account.getPublicKey()}: "${jwt(operator, account, { type: 'account', limits })}" }`,
    });
    let creds = credsFrom(stranger);
    const node = open([nats.url], 'node', () => ({ creds }));
    await waitFor('the refusal', () => node.logged.includes('Authorization Violation'));
    creds = credsFrom(account);
    await waitFor('NATS', () => node.bus.connected);
  });
});

describe.concurrent('a bus', () => {
  test('has one connection after a stall that outlasted a dial, and hears each event once', async () => {
    const nats = await startNats({ password: 'token' });
    const proxy = await startProxy(nats.port);
    proxy.cut();
    const node = open([`nats://token@127.0.0.1:${proxy.port}`]);
    const heard = [];
    node.bus.subscribe('news', (payload) => heard.push(payload));
    await waitFor('a dial to time out', () => node.logged.includes('no answer in time'));
    proxy.restore();
    await waitFor('NATS', () => node.bus.connected);
    node.bus.publish('news', 'once');
    await node.bus.roundTrip(5000);
    expect(heard).toEqual(['once']);
    expect((await namesOn(nats)).filter(Boolean)).toEqual(['node']);
  });

  test('returns to a server that was down when it started', async () => {
    const [first, second] = await Promise.all([startNats(), startNats()]);
    await first.kill();
    const node = await connect([first.url, second.url]);
    await Promise.all([first.restart(), second.kill()]);
    await waitFor('the other server', async () => node.bus.connected && (await namesOn(first)).includes('node'));
  });

  test('goes on to a server that the cluster has announced', async () => {
    const { servers } = await startNatsCluster(2);
    const node = await connect([servers[0].url]);
    await servers[0].kill();
    await waitFor('the other server', () => node.reconnects === 1);
    expect(await namesOn(servers[1])).toEqual(['node']);
  });

  test('keeps its connection when a listener throws', async () => {
    const node = await connect([(await startNats()).url]);
    node.bus.subscribe('news', () => JSON.parse('{'));
    node.bus.publish('news', '');
    await node.bus.roundTrip(5000);
    expect(node).toMatchObject({ logged: 'could not handle news\n', reconnects: 0 });
  });

  test.each([
    ['are closed', ({ a, routes }) => a.reload(`cluster { name: test, listen: "127.0.0.1:${routes.own}" }`)],
    ['go silent', ({ proxy }) => proxy.cut()],
  ])('leaves a server whose routes to control %s, with its subscriptions', async (_, cutRoutes) => {
    const routes = { own: await freePort(), control: await freePort() };
    const proxy = await startProxy(routes.control);
    const b = await startNats({ config: `cluster { name: test, listen: "127.0.0.1:${routes.control}" }` });
    const a = await startNats({
      config: `cluster { name: test, listen: "127.0.0.1:${routes.own}", routes: ["nats://127.0.0.1:${proxy.port}"] }`,
    });
    const control = await startControl(b.url);
    const node = await connect([a.url]);
    const ask = () => control.bus.request('headwater.node.edge.ask', '', 5000);
    node.bus.serve('headwater.node.edge.ask', async () => 'here');
    await waitFor('control', async () => (await beat(node)) && ask());
    await cutRoutes({ a, routes, proxy });
    await waitFor('the move', async () => (await beat(node)) && node.reconnects === 1);
    expect(await Promise.all(Array.from({ length: 20 }, ask))).toEqual(Array(20).fill('here'));
    await waitFor('the old connection to close', async () => (await a.connections()).length === 0);
  });

  test('stays where it is while control is down, and when control returns', async () => {
    const { servers } = await startNatsCluster(2);
    const node = await connect([servers[0].url]);
    const before = await servers[0].connections();
    const countDials = async () => {
      const probe = await connect([servers[1].url], 'probe');
      const { cid } = (await servers[1].connections()).find(({ name }) => name === 'probe');
      await probe.bus.close();
      return cid;
    };
    let last = await countDials();
    expect(await beat(node)).toBe(false);
    // A server numbers its connections, so a gap shows the node's look at it.
    await waitFor('a look at the other server', async () => (await countDials()) > ++last);
    await startControl(servers[1].url);
    await waitFor('control', () => beat(node));
    await waitFor('one connection', async () => (await servers[0].connections()).length === 1);
    expect((await servers[0].connections())[0].cid).toBe(before[0].cid);
    expect(node).toMatchObject({ logged: '', reconnects: 0 });
  });

  test('moves to new credentials without failing a request, in either direction', async () => {
    const nats = await startNats({ config: users('old', 'new') });
    const [server, client] = [await connect([urlFor('old', nats)]), await connect([urlFor('old', nats)])];
    server.bus.serve('ask', async (payload) => payload);
    await server.bus.roundTrip(5000);
    let isOver = false;
    const asking = (async () => {
      for (let count = 0; !isOver; count++) expect(await client.bus.request('ask', `${count}`, 5000)).toBe(`${count}`);
    })();
    for (const { options } of [server, client]) options.urls = [urlFor('new', nats)];
    const logins = async () => String((await nats.connections()).map(({ authorized_user }) => authorized_user));
    await Promise.race([asking, waitFor('the moves', async () => (await logins()) === 'new,new')]);
    isOver = true;
    await asking;
    expect([server.reconnects, client.reconnects]).toEqual([0, 0]);
  });

  test('keeps its connection while new credentials are refused, and uses them once the old ones are', async () => {
    const nats = await startNats({ config: users('old') });
    const node = await connect([urlFor('old', nats)]);
    node.options.urls = [urlFor('new', nats)];
    await waitFor('the refusal', () => /new natsUrl.*Authorization Violation/.test(node.logged));
    await node.bus.roundTrip(5000);
    await nats.reload(users('new'));
    await waitFor('the new login', async () => (await nats.connections())[0].authorized_user === 'new');
    expect(node.logged).not.toContain('-password');
  });

  test('follows a new address only when control is there', async () => {
    const [old, next] = await Promise.all([startNats(), startNats()]);
    const [control, node] = [await startControl(old.url), await connect([old.url])];
    expect(await beat(node)).toBe(true);
    node.options.urls = [next.url];
    await waitFor('the node to wait', () => node.logged.includes('control is not there yet'));
    expect(await beat(node)).toBe(true);
    control.options.urls = [next.url];
    await waitFor('both to move', async () => (await beat(node)) && (await old.connections()).length === 0);
  });
});
