import type { ServerResponse } from 'node:http';
import { Refusal } from '@headwater/hub';
import { hangUp } from '@headwater/server';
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
  connection: 'close',
};
const LAST_CHUNK = '0\r\n\r\n';

/** Node writes the head. The body goes straight to the socket, in bytes that all viewers share. */
export async function answerFlv(
  node: ProtocolHost,
  sender: FlvSender,
  { raw, path, query, address }: HttpRequest,
  response: ServerResponse,
): Promise<void> {
  if (raw.method === 'HEAD') {
    // Nobody is about to watch, so there is no session, webhook or pull.
    checkQuery(query);
    await node.checkViewer({ path, query, address });
    return void response.writeHead(200, HEADERS).end();
  }
  if (raw.method !== 'GET') return answerText(response.setHeader('allow', 'GET, HEAD'), 405, 'use GET to play');
  const { socket } = response;
  if (!socket) throw new Refusal('a stream cannot be pipelined behind another request', { reason: 'invalid' });

  const viewer = await sender.admit({ path, query, address, protocol: 'flv' }, socket);
  if (viewer instanceof Error) return answerError(response, viewer);
  response.writeHead(200, HEADERS).flushHeaders();
  const { chunkedEncoding } = response;
  sender.send(viewer, socket, chunkedEncoding ? 'chunked' : 'plain');
  viewer.onClose((error) => {
    // Without its last chunk, a client can tell a response that was cut off from a stream that is over.
    if (chunkedEncoding && !error && socket.writable) socket.write(LAST_CHUNK);
    hangUp(socket);
  });
}
