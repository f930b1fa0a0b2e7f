import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fieldsAfter, MAX_HEAD_BYTES, parseFields, urlIn } from '../../../packages/node/src/http/request-head.ts';
import { joined, type Target } from '../target.ts';

const lines = (...texts: string[]) => texts.map((text) => Buffer.from(`${text}\r\n`));
const NEXT = 'GET /next HTTP/1.1\r\nHost: a\r\n\r\n';

/** The requests that Node's parser finds in the text, on a connection that it would keep open. */
async function readByNode(text: string) {
  const requests = [];
  const server = createServer(({ method, url, headers }, response) => {
    if (response.shouldKeepAlive) requests.push({ method, url, headers: { ...headers } });
  });
  const connection = new Duplex({ read() {}, write: (_bytes, _encoding, done) => done() });
  server.emit('connection', connection);
  connection.push(text, 'latin1');
  await nextTurn();
  connection.destroy();
  return requests;
}

/** Whatever we take for one whole request, Node must read alike, and must find the next one right after it. */
export const requestHead: Target = {
  seeds: [
    lines('GET /live/show.m3u8?a=b&_HLS_msn=1 HTTP/1.1', 'Host: a:80', 'User-Agent: Lavf/59', 'Range: bytes=0-', ''),
    lines('GET /live/a%20b/1.m4s HTTP/1.1', 'host:a', 'Connection: Keep-Alive', 'X-Forwarded-For:  ::1 ', 'A:', ''),
  ],
  reshape(part, random) {
    const framing = ['Content-Length: 4', 'Transfer-Encoding: chunked', 'Connection: close', ' folded', 'A: b\nB: c'];
    return Buffer.concat([part, ...lines(random.pick(framing))]);
  },
  async run(parts) {
    const head = joined(parts).toString('latin1');
    const url = head.length <= MAX_HEAD_BYTES ? urlIn(head) : undefined;
    const headers = url && parseFields(fieldsAfter(url, head));
    if (!headers) return false;
    const [first, second] = await readByNode(head + NEXT);
    assert.deepEqual(first, { method: 'GET', url, headers: { ...headers } });
    assert.equal(second?.url, '/next');
    return true;
  },
};
