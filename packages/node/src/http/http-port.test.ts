import { once } from 'node:events';
import { connect } from 'node:net';
import { createLogger, loadSettings } from '@headwater/runtime';
import { expect, onTestFinished, test, vi } from 'vitest';
import { textAnswer } from './answers.ts';
import { HttpPort } from './http-port.ts';
import { NodeExchange } from './node-exchange.ts';
import { Head, PreparedAnswer } from './prepared-answer.ts';

const LARGE = new PreparedAnswer(new Head(200, {}), Array(32).fill(Buffer.alloc(2 ** 20, 'x')));
const get = (path, more = '') => `GET ${path} HTTP/1.1\r\nHost: a\r\n${more}\r\n`;
const until = (condition) => vi.waitUntil(condition, { timeout: 20_000, interval: 5 });

/** `/now` is answered at once with the name of the reader that took it, and `/later` when the test says. */
async function startPort(env = {}) {
  const settings = loadSettings({ env: { HEADWATER_HTTP_PORT: '0', ...env } });
  const seen = { open: 0, held: [] };
  const reserveConnection = () => {
    seen.open++;
    return () => seen.open--;
  };
  const port = new HttpPort({ reserveConnection }, settings, createLogger({ ...settings, logLevel: 'silent' }));
  port.handleExchange((exchange) => {
    if (exchange.url === '/later') return seen.held.push(exchange) > 0;
    if (exchange.url === '/broken') throw new Error('a secret');
    if (exchange.url === '/last') exchange.closeAfterwards();
    if (exchange.url === '/large') exchange.send(LARGE);
    else if (!['/now', '/last'].includes(exchange.url)) return false;
    else exchange.send(textAnswer(200, exchange instanceof NodeExchange ? '<node>' : '<quick>'));
    return true;
  });
  port.handleUpgrade((_, socket) => Boolean(socket.pipe(socket).write('<upgraded>')));
  onTestFinished(() => port.close());

  const socket = connect({ port: await port.port(), host: '127.0.0.1', noDelay: true }).on('error', () => {});
  let text = '';
  socket.on('data', (bytes) => {
    text += bytes;
  });
  const words = () => text.match(/(?<=<)\w+(?=>)/g) ?? [];
  async function ask(request, answers = 1) {
    const count = words().length + answers;
    socket.write(request);
    await until(() => words().length >= count);
  }
  return { seen, socket, ask, words, text: () => text };
}

test.each([
  ['a body', `${get('/now', 'Content-Length: 4\r\n')}GET `],
  ['a chunked body', `${get('/now', 'Transfer-Encoding: chunked\r\n')}1\r\nG\r\n0\r\n\r\n`],
  ['a repeated header', get('/now', 'Accept: a\r\nAccept: b\r\n')],
  ['an offer of h2c', get('/now', 'Connection: Upgrade\r\nUpgrade: h2c\r\n')],
  ['a header outside ASCII', get('/now', 'User-Agent: é\r\n')],
  ['a long head', get('/now', `Cookie: ${'a'.repeat(9000)}\r\n`)],
])('a request with %s takes its connection to Node', async (_, unusual) => {
  const { ask, words } = await startPort();
  for (const request of [get('/now'), get('/now', 'Accept: a\r\n'), unusual, get('/now')]) await ask(request);
  expect(words()).toEqual(['quick', 'quick', 'node', 'node']);
});

test('requests that are pipelined, or come in pieces, are answered in order', async () => {
  const { seen, socket, ask, words } = await startPort();
  socket.write(get('/later'));
  await until(() => seen.held.length === 1);
  await new Promise((resolve) => socket.write(`${get('/now')}GET /n`, resolve));
  seen.held[0].send(textAnswer(200, '<first>'));
  await until(() => words().length === 2);
  await ask(`ow HTTP/1.1\r\nHost: a\r\n\r\n${get('/now')}`, 2);
  expect(words()).toEqual(['first', 'node', 'node', 'node']);
});

test('a request behind an answer that the kernel cannot take at once waits for it', async () => {
  const { socket, text, words } = await startPort();
  socket.write(get('/large'));
  await once(socket, 'data');
  socket.write(get('/last'));
  await once(socket, 'end');
  expect(text().indexOf('HTTP/1.1', 1) - text().indexOf('\r\n\r\n') - 4).toBe(LARGE.bodyBytes);
  expect([words(), text().slice(-200)]).toEqual([['quick'], expect.stringContaining('connection: close')]);
});

test('a connection that has been quick can still become a WebSocket', async () => {
  const { ask, words } = await startPort();
  for (const bytes of [get('/now'), get('/', 'Connection: Upgrade\r\nUpgrade: websocket\r\n'), '<echo>'])
    await ask(bytes);
  expect(words()).toEqual(['quick', 'upgraded', 'echo']);
});

test.each([
  [get('/now', 'Content-Length: 1\r\nTransfer-Encoding: chunked\r\n'), 400],
  [get('/now', 'Content-Length : 1\r\n'), 400],
  ['GET /now HTTP/1.1\r\n\r\n', 400],
  [get('/nothing'), 404],
  [get('/broken'), 500],
])('%j gets a %d', async (request, status) => {
  const { socket, text } = await startPort();
  socket.write(request);
  await once(socket, 'data');
  expect(text()).toMatch(new RegExp(`^HTTP/1.1 ${status} `));
  expect(text()).not.toContain('secret');
});

test('both readers give the same head', async () => {
  const { ask, text } = await startPort({ HEADWATER_CORS_ORIGINS: 'https://a.example' });
  const asked = ['a', 'b'].map((site) => `Origin: https://${site}.example\r\n`);
  for (const more of [...asked, ...asked.map((origin) => `${origin}Content-Length: 0\r\n`)])
    await ask(get('/now', more));
  const linesOf = (head) =>
    head
      .toLowerCase()
      .match(/^(?!connection|keep-alive|content-length)(date: |[\w-]+: .*)/gm)
      .sort();
  const heads = text().split('HTTP/1.1 200 OK').slice(1).map(linesOf);
  expect(heads.slice(0, 2)).toEqual(heads.slice(2));
  expect(heads.map((lines) => lines.includes('access-control-allow-origin: https://a.example'))).toEqual([
    true,
    false,
    true,
    false,
  ]);
});

test('a client that leaves while it waits is let go', async () => {
  const { seen, socket } = await startPort();
  socket.write(get('/later'));
  await until(() => seen.held.length === 1);
  const onAbandoned = vi.fn();
  seen.held[0].onAbandoned = onAbandoned;
  socket.end();
  await until(() => seen.open === 0);
  expect([onAbandoned.mock.calls.length, seen.held[0].send(LARGE)]).toEqual([1, 0]);
});

test('a client that says nothing, and one that reads nothing, are closed', async () => {
  const limits = { HEADWATER_LIMITS_SETUP_MS: '1000', HEADWATER_LIMITS_VIEWER_STALL_MS: '1000' };
  const [silent, deaf] = [await startPort(limits), await startPort(limits)];
  deaf.socket.pause().write(get('/large'));
  await until(() => deaf.seen.open === 1);
  await Promise.all([once(silent.socket, 'close'), until(() => deaf.seen.open === 0)]);
  expect(silent.text()).toMatch(/^HTTP\/1.1 408 /);
});
