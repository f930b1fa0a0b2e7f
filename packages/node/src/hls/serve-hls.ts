import type { NodeContext } from '../context.ts';
import { targetOf } from './addresses.ts';
import { Endpoint } from './endpoint.ts';
import { markPublishes } from './marking.ts';

/** Serves HLS and Low-Latency HLS on the node's HTTP port, and marks the segments of its own publishes. */
export function serveHls(node: NodeContext): void {
  markPublishes(node);
  const endpoint = new Endpoint(node);
  node.http.handle((request, response) => {
    const target = targetOf(request);
    return target ? endpoint.answer(target, request, response) : false;
  });
}
