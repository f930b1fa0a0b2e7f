import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls, type SecureContext } from 'node:tls';

/** What all the clients of one run have in common. */
export interface ClientOptions {
  /** One for all connections, since making it costs more than a handshake. */
  readonly secureContext: SecureContext;
  /** Whether this command publishes what they watch, so that frames carry its stamps. */
  readonly isOwnStream: boolean;
  readonly http2?: boolean;
  readonly lowLatency?: boolean;
}

interface Endpoint {
  /** A name or an address. An IPv6 address may keep its brackets. */
  readonly host: string;
  readonly port: number;
  /** Undefined for plain TCP. */
  readonly secureContext: SecureContext | undefined;
}

/** All connections share this read buffer, so that the load generator uses less CPU than the server it tests. */
const readBuffer = Buffer.allocUnsafeSlow(1024 * 1024);

/** The bytes are valid only during the call of `onBytes`. */
export function openSocket(endpoint: Endpoint, onBytes: (bytes: Buffer) => void): Socket {
  const { port, secureContext } = endpoint;
  const host = endpoint.host.replace(/^\[|\]$/g, '');
  const callback = (length: number) => {
    onBytes(readBuffer.subarray(0, length));
    return true;
  };
  const options = { host, port, onread: { buffer: readBuffer, callback } };
  const servername = isIP(host) ? undefined : host;
  return (secureContext ? connectTls({ ...options, secureContext, servername }) : connect(options)).setNoDelay();
}
