import assert from 'node:assert/strict';
import { isIP } from 'node:net';
import { Duplex, PassThrough } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { adobeVerifier, splitStreamAddress } from '@headwater/rtmp';
import { offersTls } from '../../../packages/cluster/src/bus/nats-connection.ts';
import { NatsServers } from '../../../packages/cluster/src/bus/nats-servers.ts';
import { Refusal } from '../../../packages/hub/src/refusal.ts';
import { hex } from '../../../packages/rtmp/src/wire.fixture.ts';
import { AddressList } from '../../../packages/runtime/src/client-address/address-list.ts';
import { clientAddressOf } from '../../../packages/runtime/src/client-address/forwarded-for.ts';
import { parseProxyHeader } from '../../../packages/runtime/src/client-address/proxy-header.ts';
import { nextAdobeQuery } from '../../../packages/server/src/transports/adobe-client.ts';
import { AdobeAuthenticator } from '../../../packages/server/src/transports/adobe-server.ts';
import { peekNeedsTls12 } from '../../../packages/server/src/transports/client-hello.ts';
import { TunnelHandler } from '../../../packages/server/src/transports/tunnel-handler.ts';
import { isRejection, joined, type Target } from '../target.ts';

const texts = (...parts: string[]) => parts.map((part) => Buffer.from(part, 'latin1'));
const PROXY_V2 = Buffer.from('\r\n\r\n\0\r\nQUIT\n');

export const proxyHeader: Target = {
  seeds: [
    texts('PROXY TCP4 192.0.2.1 192.0.2.2 1000 1935\r\n', '\x03'),
    texts('PROXY TCP6 2001:db8::1 ::1 1000 1935\r\n', '\x03'),
    texts('PROXY UNKNOWN\r\n', '\x03'),
    [hex(PROXY_V2, '21 11 000c c0000201 c0000202 03e8 078f'), hex('03')],
    [hex(PROXY_V2, '21 21 0028', Buffer.alloc(36, 0x20), '04 0001 00'), hex('03')],
  ],
  run(parts) {
    const bytes = joined(parts);
    const header = parseProxyHeader(bytes);
    assert(header.kind !== 'incomplete' || bytes.length < 4096, 'it would wait for more without end');
    if (header.kind !== 'header') return false;
    assert(header.bytes <= bytes.length && (header.address === undefined || isIP(header.address)));
    assert.equal(parseProxyHeader(bytes.subarray(0, header.bytes - 1)).kind, 'incomplete');
    return true;
  },
};

const PROXIES = new AddressList(['10.0.0.0/8', 'fd00::/8']);

export const forwardedFor: Target = {
  seeds: [texts('unknown,', '192.0.2.1:80,', ' [fd00::1]:80,', '10.0.0.2'), texts('::ffff:192.0.2.1,', 'fd00::1%eth0')],
  run(parts) {
    // Node refuses a request with larger headers.
    const headers = { 'x-forwarded-for': joined(parts).toString('latin1').slice(-16_384) };
    const address = clientAddressOf({ socket: { remoteAddress: '10.0.0.1' }, headers }, PROXIES);
    assert(isIP(address), `${address} is no address`);
    return address !== '10.0.0.1';
  },
};

const post = (path: string, body = '\0') =>
  `POST ${path} HTTP/1.1\r\nHost: a\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
/** Enough for a few pipelined requests to be answered. What is left by then is cut off, which must be safe too. */
const TURNS = 6;

export const rtmpt: Target = {
  seeds: [
    texts(post('/fcs/ident2'), post('/send/ID/1', 'hello'), post('/idle/ID/2'), post('/open/1'), post('/close/ID/3')),
    texts(
      'POST /send/ID/1 HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhi\r\n0\r\n\r\n',
      post('/close/ID/2'),
      post('/send/ID/3'),
    ),
  ],
  async run(parts) {
    let hasArrived = false;
    let id = '';
    const echo = (socket) => {
      socket.on('error', () => {}).once('data', () => (hasArrived = true));
      socket.pipe(socket);
    };
    const tunnels = new TunnelHandler({ accept: echo }, { maxTunnels: 4 });
    const write = (bytes, _, done) => {
      id ||= /^[\da-f]{32}$/m.exec(bytes)?.[0] ?? '';
      done();
    };
    const connection = new Duplex({ read() {}, write });
    tunnels.serve(connection, { address: '192.0.2.1', protocol: 'rtmp' });
    connection.push(post('/open/1'));
    while (!id) await nextTurn();
    connection.push(joined(parts).toString('latin1').replaceAll('/ID/', `/${id}/`), 'latin1');
    for (let turn = 0; turn < TURNS; turn++) await nextTurn();
    tunnels.close();
    await nextTurn();
    assert.equal(tunnels.tunnelCount, 0);
    return hasArrived;
  },
};

export const tlsHello: Target = {
  seeds: [
    [
      hex('01 000040 0303', Buffer.alloc(32, 1)),
      hex('02 aabb 0002 1301 01 00 000e'),
      hex('001c 0002 4001'),
      hex('002b 0003 020304'),
    ],
  ],
  frame(parts) {
    const hello = joined(parts).subarray(0, 16_384);
    return hex('16 0301', Buffer.of(hello.length >> 8, hello.length), hello);
  },
  async run(reads) {
    const socket = new PassThrough();
    const peek = peekNeedsTls12(socket);
    for (const read of reads) socket.write(read);
    socket.write(Buffer.alloc(1));
    socket.end();
    try {
      await peek;
    } catch (error) {
      if (isRejection(error) || error.message.startsWith('the connection closed before')) return false;
      throw error;
    }
    assert(
      joined(await socket.toArray())
        .subarray(0, -1)
        .equals(joined(reads)),
      'the peek changed the stream',
    );
    return true;
  },
};

const INFO_FIELDS = ['tls_required', 'tls_available', 'connect_urls'];
const INFO_VALUES = ['true', '0', 'null', '"a:1"', '{"toString":1}', '[{"toString":1},7,"[::1]:4222","a:99999",""]'];

/** Each part is a field of the line's object. The hosts that it announces are taken, and never looked up. */
export const natsInfo: Target = {
  seeds: [
    texts('"server_id":"NDJ"', '"max_payload":1048576'),
    texts('"tls_required":true', '"connect_urls":["192.0.2.1:4222","[fd00::1]:4222"]'),
  ],
  reshape: (_, random) => Buffer.from(`"${random.pick(INFO_FIELDS)}":${random.pick(INFO_VALUES)}`),
  frame: (parts) => Buffer.from(`INFO {${parts.join(',')}} \r\nPING\r\n`),
  run(reads) {
    const bytes = joined(reads);
    let isOffered: boolean;
    try {
      isOffered = offersTls(bytes);
    } catch (error) {
      assert.equal(error.message, 'the server does not speak NATS');
      return false;
    }
    const info = JSON.parse(bytes.toString('utf8', 'INFO '.length, bytes.indexOf('\n')));
    assert.equal(isOffered, Boolean(info.tls_required || info.tls_available), 'only the first line counts');
    new NatsServers([]).announce(info.connect_urls);
    return true;
  },
};

const account = { salt: 'c2FsdA==', verifier: adobeVerifier('ann', 'c2FsdA==', 'secret') };
const adobe = new AdobeAuthenticator({
  key: 'sixteen bytes or more',
  lookup: (user) => (user === 'ann' ? account : undefined),
});

/** Each text is read both as a client's `app` and as a server's rejection. */
export const adobeQueries: Target = {
  seeds: [
    texts('live?', 'authmod=adobe', '&user=ann'),
    texts('live?', 'authmod=adobe', '&user=ann', '&challenge=00ff', '&response=YWJj', `&opaque=${'A'.repeat(32)}`),
    texts('[ authmod=adobe ] : ?', 'reason=needauth', '&user=ann', '&salt=c2FsdA==', '&challenge=YQ==', '&opaque=YQ=='),
  ],
  async run(parts) {
    const text = joined(parts).toString();
    splitStreamAddress(text, text);
    const refusal = await adobe.authenticate({ app: text, properties: {} }, { required: true }).catch((error) => error);
    if (!(refusal instanceof Refusal)) throw refusal instanceof Error ? refusal : new Error('let in with no password');
    assert(refusal.message.length <= 255);
    try {
      return !!nextAdobeQuery(text, { user: 'ann', password: 'secret' }) || refusal.message.includes('?reason=');
    } catch (error) {
      assert.match(error.message, /^the server (refused|has no)/);
      return true;
    }
  },
};
