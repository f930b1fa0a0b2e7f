import type { HttpRequest } from '../../http/http-port.ts';
import type { Protocol } from '../../protocol.ts';
import { answerFlv } from './over-http.ts';
import { upgradeToFlv } from './over-websocket.ts';
import { FlvSender } from './sender.ts';

const SUFFIX = '.flv';

/** The same request with its stream's path, or undefined if it is not for FLV. */
function forStream(request: HttpRequest): HttpRequest | undefined {
  return request.path.endsWith(SUFFIX) ? { ...request, path: request.path.slice(0, -SUFFIX.length) } : undefined;
}

/** `/PATH.flv` on the node's HTTP port, over HTTP and over WebSocket. */
export const flv: Protocol = {
  name: 'flv',

  async start(node) {
    const sender = new FlvSender(node);
    node.http.handle((request, response) => {
      const own = forStream(request);
      return own ? answerFlv(node, sender, own, response) : false;
    });
    node.http.handleUpgrade((request, socket, head) => {
      const own = forStream(request);
      if (own) upgradeToFlv(node.http, sender, own, socket, head);
      return own !== undefined;
    });
    return { flv: `${await node.http.baseUrl()}/{path}${SUFFIX}` };
  },
};
