import { once } from 'node:events';
import { connect, isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import { type ConnectionOptions, connect as connectTls } from 'node:tls';
import { toError } from '@headwater/hub';
import { startRtmpe } from './rtmpe.ts';
import { requestSocks4 } from './socks.ts';
import { TunnelClient } from './tunnel-client.ts';

export type Scheme = 'rtmp' | 'rtmps' | 'rtmpt' | 'rtmpts' | 'rtmpe' | 'rtmpte';

export const defaultPorts: Readonly<Record<Scheme, number>> = Object.freeze({
  rtmp: 1935,
  rtmpe: 1935,
  rtmps: 443,
  rtmpts: 443,
  rtmpt: 80,
  rtmpte: 80,
});

export interface DialTarget {
  readonly scheme: Scheme;
  /** A name or an address. An IPv6 address may keep its brackets. */
  readonly host: string;
  /** Default: that of the scheme. */
  readonly port?: number;
}

export interface DialOptions {
  /** Gives up the attempt, which has no time limit of its own. It has no effect once `dial` has resolved. */
  readonly signal?: AbortSignal;
  /** By default the certificate is verified, and the host's name is sent by SNI. */
  readonly tls?: ConnectionOptions;
  /** A SOCKS4 proxy to go through. */
  readonly socks?: { readonly host: string; readonly port: number };
}

export interface Dialed {
  /** Carries plain RTMP, whatever the transport. Listen for its errors at once. */
  readonly socket: Duplex;
  /** `skip` if the transport has already done the RTMP handshake. */
  readonly handshake: 'plain' | 'skip';
  /** The server's first packet of that handshake, which SWF verification needs. */
  readonly s1?: Buffer;
}

const REASONS: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'connection refused',
  ECONNRESET: 'the connection was reset',
  ENOTFOUND: 'no such host',
  EAI_AGAIN: 'the name could not be looked up',
  ERR_SSL_WRONG_VERSION_NUMBER: 'the server does not speak TLS on this port',
};

/** Opens a connection over any RTMP transport. Rejects with one line that names the target and the cause. */
export async function dial(target: DialTarget, options: DialOptions = {}): Promise<Dialed> {
  const { scheme, port = defaultPorts[scheme] } = target;
  const host = target.host.replace(/^\[(.*)\]$/, '$1');
  const authority = `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
  const { signal, socks } = options;
  const open = (signal?: AbortSignal) => openSocket(host, port, scheme.endsWith('s'), { ...options, signal });
  try {
    let socket: Duplex;
    if (scheme.startsWith('rtmpt')) {
      const tunnel = new TunnelClient(authority, open);
      socket = await step(tunnel, signal, () => tunnel.open().then(() => tunnel));
    } else {
      socket = await open(signal);
    }
    if (!scheme.endsWith('e')) return { socket, handshake: 'plain' };
    return { ...(await step(socket, signal, () => startRtmpe(socket))), handshake: 'skip' };
  } catch (cause) {
    const route = socks ? ` through ${socks.host}:${socks.port}` : '';
    throw new Error(`cannot connect to ${scheme}://${authority}${route}: ${explain(toError(cause))}`, { cause });
  }
}

async function openSocket(host: string, port: number, secure: boolean, options: DialOptions): Promise<Duplex> {
  const { signal, socks } = options;
  signal?.throwIfAborted();
  const socket = connect({ host: socks?.host ?? host, port: socks?.port ?? port, noDelay: true });
  await step(socket, signal, async () => {
    await once(socket, 'connect');
    if (socks) await requestSocks4(socket, host, port);
  });
  if (!secure) return socket;
  return step(socket, signal, async () => {
    const tls = connectTls({ host, servername: isIP(host) ? undefined : host, ...options.tls, socket });
    await step(tls, signal, () => once(tls, 'secureConnect'));
    return tls;
  });
}

/** Runs one step of opening `socket`, and destroys the socket if the step fails or is given up. */
async function step<T>(socket: Duplex, signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  // Between steps an error would have no listener and crash the process. The next step finds the socket destroyed.
  socket.on('error', () => {});
  let onAbort = () => {};
  try {
    signal?.throwIfAborted();
    return await new Promise<T>((resolve, reject) => {
      onAbort = () => reject(signal?.reason);
      signal?.addEventListener('abort', onAbort);
      work().then(resolve, reject);
    });
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}

function explain(error: NodeJS.ErrnoException): string {
  if (error.name === 'TimeoutError') return 'timed out';
  return REASONS[error.code ?? ''] ?? (error.message.trim().split('\n')[0] || String(error.code));
}
