import { readFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer as createTcpServer } from 'node:net';
import { FlvReader } from '@headwater/media';
import { CertificateSource, createServer, RtmpeAcceptor, RtmpsAcceptor, TunnelHandler } from '@headwater/server';
import { makeCertificates } from '../kit/certificates.ts';
import { defer } from '../kit/cleanup.ts';
import { listen } from '../kit/listen.ts';

export const peerOf = (socket) => ({ address: socket.remoteAddress, protocol: 'rtmp' });

/** The library server behind every transport. `errors` gathers the messages of all that report any. */
export async function startEveryTransport({ hooks = {}, handshake = {}, tunnel = {} } = {}) {
  const errors: string[] = [];
  const onError = (error) => errors.push(error.message);
  const files = await makeCertificates();
  const certificates = await CertificateSource.open([files]);
  const server = createServer({ graceMs: 0, ...hooks }).on('clientError', onError);
  const rtmpe = new RtmpeAcceptor(server, { onError, ...handshake });
  const tunnels = new TunnelHandler(rtmpe, { onError, ...tunnel });
  const rtmps = new RtmpsAcceptor(server, { certificates, tunnels, onError, ...handshake });
  defer(() => Promise.all([server, rtmpe, rtmps, tunnels, certificates].map((part) => part.close())));

  const tcp = await listen(createTcpServer((socket) => rtmpe.accept(socket, peerOf(socket))));
  const tls = await listen(createTcpServer((socket) => rtmps.accept(socket, peerOf(socket))));
  const http = await listen(
    createHttpServer((request, response) => {
      if (!tunnels.handle(request, response, peerOf(request.socket))) response.writeHead(418).end();
    }),
  );
  const ports = { rtmp: tcp, rtmpe: tcp, rtmps: tls, rtmpts: tls, rtmpt: http, rtmpte: http };
  const url = (scheme, path) => `${scheme}://127.0.0.1:${ports[scheme]}/${path}`;
  const viewerCount = () => [...server.sessions.values()].filter((it) => it.role === 'viewer' && it.admitted).length;
  return { server, tunnels, ports, url, errors, viewerCount, caFile: files.caFile };
}

export function tagsOf(file: string) {
  const reader = new FlvReader();
  const tags = reader.push(readFileSync(file));
  reader.end();
  return tags;
}

/** The coded H.264 pictures and AAC packets of a file, without their times. */
export function packetsOf(file: string) {
  const packets = tagsOf(file).filter(({ data }) => data[1] === 1);
  const of = (kind) => packets.filter((tag) => tag.kind === kind).map(({ data }) => data.toString('base64'));
  return { video: of('video'), audio: of('audio') };
}
