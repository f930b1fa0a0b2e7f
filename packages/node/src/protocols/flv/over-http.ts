import type { ServerResponse } from 'node:http';
import { Http2ServerResponse, type Http2Session } from 'node:http2';
import { Refusal } from '@headwater/hub';
import { Http2Socket, hangUp } from '@headwater/server';
import { answerError, answerText } from '../../http/answers.ts';
import type { HttpRequest } from '../../http/http-port.ts';
import type { ProtocolHost } from '../../protocol.ts';
import type { FlvSender } from './sender.ts';
import { checkQuery } from './track-flags.ts';

const HEADERS = {
  'content-type': 'video/x-flv',
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  // Asks an nginx in front to pass each tick on at once.
  'x-accel-buffering': 'no',
};
const LAST_CHUNK = '0\r\n\r\n';

/** Node writes the head. The body goes straight to the socket, in bytes that all viewers share. */
export async function answerFlv(
  node: ProtocolHost,
  sender: FlvSender,
  request: HttpRequest,
  response: ServerResponse,
): Promise<void> {
  const { raw, path, query, address } = request;
  if (raw.method === 'HEAD') {
    // Nobody is about to watch, so there is no session, webhook or pull.
    checkQuery(query);
    await node.checkViewer({ path, query, address });
    return void response.writeHead(200, HEADERS).end();
  }
  if (raw.method !== 'GET') return answerText(response.setHeader('allow', 'GET, HEAD'), 405, 'use GET to play');
  if (response instanceof Http2ServerResponse) return playOverHttp2(node, sender, request, response);
  const { socket } = response;
  if (!socket) throw new Refusal('a stream cannot be pipelined behind another request', { reason: 'invalid' });

  const viewer = await sender.admit({ path, query, address, protocol: 'flv' }, socket);
  if (viewer instanceof Error) return answerError(response, viewer);
  response.writeHead(200, { ...HEADERS, connection: 'close' }).flushHeaders();
  const { chunkedEncoding } = response;
  sender.send(viewer, socket, chunkedEncoding ? 'chunked' : 'plain');
  viewer.onClose((error) => {
    // Without its last chunk, a client can tell a response that was cut off from a stream that is over.
    if (chunkedEncoding && !error && socket.writable) socket.write(LAST_CHUNK);
    hangUp(socket);
  });
}

async function playOverHttp2(
  node: ProtocolHost,
  sender: FlvSender,
  { path, query, address }: HttpRequest,
  response: ServerResponse & Pick<Http2ServerResponse, 'stream'>,
): Promise<void> {
  const { stream } = response;
  if (!stream.session) return;
  stream.once('close', reserveViewer(node, stream.session));
  const socket = new Http2Socket(stream);
  const viewer = await sender.admit({ path, query, address, protocol: 'flv' }, socket);
  if (viewer instanceof Error) return answerError(response, viewer);
  response.writeHead(200, HEADERS);
  sender.send(viewer, socket, 'plain');
  // By the reset, a client can tell a response that was cut off from a stream that is over.
  viewer.onClose((error) => (error ? socket.destroy() : hangUp(socket)));
}

const connectionsWithViewer = new WeakSet<Http2Session>();

/** The connection has been counted, which covers one viewer. Each further one counts as another, as over HTTP/1.1. */
function reserveViewer(node: ProtocolHost, connection: Http2Session): () => void {
  if (connectionsWithViewer.has(connection)) return node.reserveConnection();
  connectionsWithViewer.add(connection);
  return () => connectionsWithViewer.delete(connection);
}
