import { once } from 'node:events';
import { connect, isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import { type ConnectionOptions, connect as connectTls } from 'node:tls';
import { toError } from '../refusal.ts';
import { requestSocks4 } from './socks.ts';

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
  const layers: Duplex[] = [];
  const add = <Layer extends Duplex>(layer: Layer): Layer => {
    // Between two steps nothing else listens, and the next step finds the layer destroyed.
    layers.push(layer.on('error', () => {}));
    return layer;
  };
  const abort = () => layers.at(-1)?.destroy(toError(signal?.reason));
  signal?.addEventListener('abort', abort);
  try {
    signal?.throwIfAborted();
    let socket: Duplex = add(connect({ host: socks?.host ?? host, port: socks?.port ?? port, noDelay: true }));
    await once(socket, 'connect');
    if (socks) await requestSocks4(socket, host, port);
    if (scheme.endsWith('s')) {
      socket = add(connectTls({ host, servername: isIP(host) ? undefined : host, ...options.tls, socket }));
      await once(socket, 'secureConnect');
    }
    if (scheme !== 'rtmp' && scheme !== 'rtmps') throw new Error('this transport is not supported');
    return { socket, handshake: 'plain' };
  } catch (cause) {
    for (const layer of layers) layer.destroy();
    const route = socks ? ` through ${socks.host}:${socks.port}` : '';
    throw new Error(`cannot connect to ${scheme}://${authority}${route}: ${explain(toError(cause))}`, { cause });
  } finally {
    signal?.removeEventListener('abort', abort);
  }
}

function explain(error: NodeJS.ErrnoException): string {
  if (error.name === 'TimeoutError') return 'timed out';
  return REASONS[error.code ?? ''] ?? (error.message.trim().split('\n')[0] || String(error.code));
}
