import { FlvSender } from '@headwater/server';
import type { NodeContext } from '../context.ts';
import { answerFlv } from './over-http.ts';
import { upgradeToFlv } from './over-websocket.ts';

const SUFFIX = '.flv';

/** Serves `/PATH.flv`, over HTTP and over WebSocket. */
export function serveFlv(node: NodeContext): void {
  const sender = new FlvSender(node.server.hub, node.settings.flv);
  const streamOf = (path: string) => path.slice(0, -SUFFIX.length);

  node.http.handle(
    (request, response) =>
      request.path.endsWith(SUFFIX) && answerFlv(node, sender, { ...request, path: streamOf(request.path) }, response),
  );
  node.http.handleUpgrade((request, socket, head) => {
    if (!request.path.endsWith(SUFFIX)) return false;
    upgradeToFlv(node.http, sender, { ...request, path: streamOf(request.path) }, socket, head);
    return true;
  });
}
