import { createServer, type Socket } from 'node:net';
import type { NodeAddress } from '@headwater/cluster';
import {
  acceptProxyProtocol,
  listen,
  plainAddress,
  requireSetting,
  type SettingKey,
  StartError,
} from '@headwater/runtime';
import {
  CertificateSource,
  type Peer,
  RtmpeAcceptor,
  RtmpsAcceptor,
  TunnelHandler,
  tcpOptions,
} from '@headwater/server';
import { baseUrl, reachableHost } from './addresses.ts';
import type { NodeContext } from './context.ts';

interface SocketAcceptor {
  accept(socket: Socket, peer: Peer): void;
}

/** Opens a node's ports, each with the transports that the settings ask for, and says how to reach them. */
export async function openPorts(node: NodeContext): Promise<NodeAddress> {
  const { settings, server, http } = node;
  const { rtmpsPort, linkPort, linkTls } = settings;
  if (settings.rtmpt && settings.workers > 1 && node.role === 'edge') {
    throw new StartError(
      'rtmpt cannot be used with workers: the requests of one tunnel would reach different processes',
    );
  }
  if (linkTls && linkPort === undefined) requireSetting(settings, 'rtmpsPort', 'linkTls needs it, or linkPort');

  const onError = (error: Error, peer: Peer) => server.emit('clientError', error, peer);
  const handshakes = { handshakeMs: settings.limits.setupMs, maxHandshakes: settings.limits.connections, onError };
  const plain = settings.rtmpe ? new RtmpeAcceptor(server, handshakes) : server;
  const tunnels = settings.rtmpt ? new TunnelHandler(plain, { maxTunnels: settings.maxTunnels, onError }) : undefined;
  if (tunnels) {
    http.handle(
      ({ raw, address }, response) => tunnels.handle(raw, response, { address, protocol: 'rtmp' }) && Promise.resolve(),
    );
  }
  const certificates = rtmpsPort !== undefined || linkTls ? await openCertificates(node) : undefined;
  const secure = certificates && new RtmpsAcceptor(server, { ...handshakes, certificates, tunnels });

  const ports = {
    rtmp: await openPort(node, plain, settings.rtmpPort, 'rtmpPort'),
    rtmps: secure && rtmpsPort !== undefined ? await openPort(node, secure, rtmpsPort, 'rtmpsPort') : undefined,
    link:
      linkPort === undefined ? undefined : await openPort(node, (linkTls && secure) || server, linkPort, 'linkPort'),
    http: await http.listen(),
  };
  const host = reachableHost(settings);
  const trim = (url: string) => url.replace(/\/+$/, '');
  return {
    id: node.id,
    host,
    port: ports.link ?? (linkTls ? ports.rtmps : undefined) ?? ports.rtmp,
    tls: linkTls,
    httpPort: ports.http,
    rtmpUrl: trim(settings.publicRtmpUrl ?? baseUrl('rtmp', host, ports.rtmp)),
    httpUrl: trim(settings.publicHttpUrl ?? baseUrl('http', host, ports.http)),
  };
}

async function openPort(
  node: NodeContext,
  acceptor: SocketAcceptor,
  port: number,
  setting: SettingKey,
): Promise<number> {
  const { settings, log } = node;
  const listener = createServer(tcpOptions, (socket) => {
    acceptor.accept(socket, { address: plainAddress(socket.remoteAddress ?? 'unknown'), protocol: 'rtmp' });
  });
  acceptProxyProtocol(listener, settings, log);
  // Workers share the public ports, but a link is meant for one of them.
  const bound = await listen(listener, { host: settings.host, port, setting, exclusive: setting === 'linkPort' });
  // A failed accept, as when descriptors run out, must not end the process.
  listener.on('error', (error) => log.warn({ port: bound }, `cannot accept a connection: ${error.message}`));
  node.beforeExit(async () => void listener.close());
  return bound;
}

async function openCertificates({ settings, log }: NodeContext): Promise<CertificateSource> {
  const certFiles = requireSetting(settings, 'tls.certFile', 'TLS needs a certificate');
  const keyFiles = requireSetting(settings, 'tls.keyFile', "TLS needs the certificate's key");
  if (certFiles.length !== keyFiles.length) {
    throw new StartError('tls.certFile and tls.keyFile must name as many files as each other');
  }
  const pairs = certFiles.map((certFile, index) => ({ certFile, keyFile: keyFiles[index] ?? '' }));
  const certificates = await CertificateSource.open(pairs).catch((cause) => {
    throw new StartError(`cannot use tls.certFile and tls.keyFile: ${cause.message}`, { cause });
  });
  certificates.on('reload', ({ certFile }) => log.info({ certFile }, 'a new certificate is in use'));
  certificates.on('reloadError', (error) => log.error({}, `the old certificate stays in use: ${error.message}`));
  return certificates;
}
