import type { ServerResponse } from 'node:http';
import { checkPath, type FlvSender, hangUp, promisedTracks, Refusal } from '@headwater/server';
import type { NodeContext } from '../context.ts';
import { answerError, answerText } from '../http/answers.ts';
import type { HttpRequest } from '../http/http-port.ts';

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
  { access, settings }: Pick<NodeContext, 'access' | 'settings'>,
  sender: FlvSender,
  { raw, path, query, address }: HttpRequest,
  response: ServerResponse,
): Promise<void> {
  if (raw.method === 'HEAD') {
    // Nobody is about to watch, so there is no session, webhook or pull.
    checkPath(path, settings.limits.pathBytes);
    promisedTracks(query);
    await access.checkViewer({ role: 'viewer', path, query, address });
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
