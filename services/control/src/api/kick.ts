import { messages, type RequestOf } from '@headwater/cluster';
import { askNodes } from '../ask-nodes.ts';
import type { ApiContext } from './context.ts';
import { Problem } from './problem.ts';

/** Disconnects a client wherever it is. Resolves to false only if every node says that it is not there. */
export async function kick({ bus, directory }: ApiContext, target: RequestOf<typeof messages.kick>): Promise<boolean> {
  const { replies, unreachable } = await askNodes(bus, await directory.nodes(), messages.kick, target);
  if (replies.some(({ reply }) => reply.found)) return true;
  if (unreachable.length > 0) throw new Problem(503, `it was not found, but ${unreachable.join(', ')} did not answer`);
  return false;
}
