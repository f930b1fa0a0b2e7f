import { createServer, type Socket } from 'node:net';
import type { Peer } from '@headwater/hub';
import { openCertificates, plainAddress, requireSetting, type SettingKey, StartError } from '@headwater/runtime';
import {
  CertificateSource,
  RtmpeAcceptor,
  RtmpService,
  RtmpsAcceptor,
  TunnelHandler,
  tcpOptions,
} from '@headwater/server';
import { publicUrl } from '../../addresses.ts';
import type { Protocol, ProtocolHost } from '../../protocol.ts';

interface SocketAcceptor {
  accept(socket: Socket, peer: Peer): void;
}

/** RTMP, over the transports that the settings ask for. Its ports also take the links from other nodes. */
export const rtmp: Protocol = {
  name: 'rtmp',

  async start(node) {
    const { settings, limits, links } = node;
    const { rtmpsPort, linkPort, linkTls, chunkSize } = settings;
    checkSettings(node);
    const hooks = { onConnect: node.checkLogin };
    const service = new RtmpService({ sessions: node, limits, chunkSize, hooks, links });
    node.beforeExit(() => service.closed);
    const { plain, secure } = await addTransports(node, service);

    const rtmpPort = await openPort(node, plain, settings.rtmpPort, 'rtmpPort');
    let portForLinks = rtmpPort;
    if (secure && rtmpsPort !== undefined) {
      const securePort = await openPort(node, secure, rtmpsPort, 'rtmpsPort');
      if (linkTls) portForLinks = securePort;
    }
    if (linkPort !== undefined) {
      portForLinks = await openPort(node, (linkTls && secure) || service, linkPort, 'linkPort');
    }
    links.listening(portForLinks, linkTls);
    // RTMP clients send the path as it is written.
    return { rtmp: `${publicUrl(settings.publicRtmpUrl, 'rtmp', node.host, rtmpPort)}/{rawPath}` };
  },

  reconnectUrl({ connection, properties: { app } }, other) {
    return connection && `${other.rtmpUrl}/${typeof app === 'string' ? app : ''}`;
  },
};

function checkSettings({ settings, role }: ProtocolHost): void {
  if (settings.rtmpt && settings.workers > 1 && role === 'edge') {
    throw new StartError(
      'rtmpt cannot be used with workers: the requests of one tunnel would reach different processes',
    );
  }
  if (settings.linkTls && settings.linkPort === undefined) {
    requireSetting(settings, 'rtmpsPort', 'linkTls needs it, or linkPort');
  }
}

/** Puts RTMPE, RTMPT and RTMPS in front of `service`, where they are turned on. */
async function addTransports(node: ProtocolHost, service: RtmpService) {
  const { settings, limits, reportError: onError } = node;
  const maxHandshakes = limits.connections + RtmpService.maxUnproven;
  const handshakes = { handshakeMs: limits.setupMs, maxHandshakes, onError };
  const plain = settings.rtmpe ? new RtmpeAcceptor(service, handshakes) : service;
  const tunnels = settings.rtmpt ? new TunnelHandler(plain, { maxTunnels: settings.maxTunnels, onError }) : undefined;
  if (tunnels) {
    node.http.handle(
      ({ raw, address }, response) => tunnels.handle(raw, response, { address, protocol: 'rtmp' }) && Promise.resolve(),
    );
  }
  const certificates =
    settings.rtmpsPort !== undefined || settings.linkTls
      ? await openCertificates(CertificateSource, settings, node.log)
      : undefined;
  const onGet = settings.linkTls ? (socket: Socket) => node.http.acceptFromCluster(socket) : undefined;
  return { plain, secure: certificates && new RtmpsAcceptor(service, { ...handshakes, certificates, tunnels, onGet }) };
}

function openPort(node: ProtocolHost, acceptor: SocketAcceptor, port: number, setting: SettingKey): Promise<number> {
  const server = createServer(tcpOptions, (socket) => {
    acceptor.accept(socket, { address: plainAddress(socket.remoteAddress ?? 'unknown'), protocol: 'rtmp' });
  });
  return node.listen(server, port, setting);
}
