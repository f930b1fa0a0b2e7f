import { allowanceMs, type Bus, type Call, type NodeStatus } from '@headwater/cluster';
import type { DirectoryStore } from './directory/store.ts';

const ASK_TIMEOUT_MS = 1000;

export interface Answers<Reply> {
  readonly replies: { readonly node: NodeStatus; readonly reply: Reply }[];
  /** Ids of the nodes that failed, or gave no answer in time. */
  readonly unreachable: string[];
}

/** Asks many nodes the same thing at once. Each gets `timeoutMs` and the allowance for its distance. Never rejects. */
export async function askNodes<Request, Reply>(
  bus: Bus,
  nodes: readonly NodeStatus[],
  call: Call<Request, Reply>,
  request: Request,
  timeoutMs = ASK_TIMEOUT_MS,
): Promise<Answers<Reply>> {
  const answers: Answers<Reply> = { replies: [], unreachable: [] };
  const ask = (node: NodeStatus) =>
    call.send(bus, request, { node: node.id, timeoutMs: timeoutMs + allowanceMs(node.roundTripMs) }).then(
      (reply) => answers.replies.push({ node, reply }),
      () => answers.unreachable.push(node.id),
    );
  await Promise.all(nodes.map(ask));
  answers.replies.sort((a, b) => a.node.id.localeCompare(b.node.id));
  answers.unreachable.sort();
  return answers;
}

/** Every node that may own streams, also those that are full or draining. */
export async function originsIn(directory: Pick<DirectoryStore, 'nodes'>): Promise<NodeStatus[]> {
  return (await directory.nodes()).filter(({ role }) => role !== 'edge');
}
