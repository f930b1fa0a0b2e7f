/** An HLS viewer has a session on each node that it uses, all under one id. These count it once. */
import {
  type Bus,
  isReleasedNode,
  messages,
  type NodeStatus,
  type ReplyOf,
  type SessionReport,
} from '@headwater/cluster';
import { type Answers, askNodes } from '../ask-nodes.ts';

type SessionAnswers = Answers<ReplyOf<typeof messages.listSessions>>['replies'];
type StreamAnswers = Answers<ReplyOf<typeof messages.describeStreams>>['replies'];

export type Session = SessionReport & { nodes: string[] };

/** One for each id, as on the node where it began first, with the bytes of all. */
export function mergeSessions(replies: SessionAnswers): Session[] {
  const reports = replies.flatMap(({ reply }) => reply.sessions).sort((a, b) => a.startedAt.localeCompare(b.startedAt));
  const byId = new Map<string, Session>();
  for (const report of reports) {
    const session = byId.get(report.id) ?? { ...report, bytes: 0, nodes: [] };
    session.bytes += report.bytes;
    session.nodes.push(report.node);
    byId.set(report.id, session);
  }
  return [...byId.values()];
}

/** Adds what was sent by nodes that a viewer has left, or that it asks only for segments. */
export async function addOtherBytes(bus: Bus, sessions: readonly Session[], replies: SessionAnswers): Promise<void> {
  const digests = new Map<string, string[]>();
  for (const roamer of replies.flatMap(({ reply }) => reply.roamers ?? [])) {
    digests.set(roamer.id, [...new Set([...(digests.get(roamer.id) ?? []), ...roamer.digests])]);
  }
  const roamers = sessions.filter(({ id }) => digests.has(id));
  if (roamers.length === 0) return;
  const viewers = roamers.map(({ id, startedAt }) => ({
    id,
    digests: digests.get(id) ?? [],
    startedAtMs: Date.parse(startedAt),
  }));
  const answers = await askNodes(bus, currentNodesOf(replies), messages.otherBytes, { viewers });
  for (const { reply } of answers.replies) {
    for (const [index, session] of roamers.entries()) session.bytes += reply.bytes[index] ?? 0;
  }
}

/** By path: how many sessions are of a viewer who has another. Nodes are asked only where that may be so. */
export async function countRepeats(bus: Bus, replies: StreamAnswers): Promise<Map<string, number>> {
  const streams = replies.flatMap(({ reply }) => reply.streams);
  const resumed = new Set(streams.filter(({ resumedViewers }) => resumedViewers).map(({ path }) => path));
  const paths = [...resumed];
  const carriers = replies.filter(({ reply }) =>
    reply.streams.some(({ path, viewers }) => viewers && resumed.has(path)),
  );
  if (carriers.length < 2) return new Map();
  const answers = await askNodes(bus, currentNodesOf(carriers), messages.listViewerIds, { paths });
  return new Map(
    paths.map((path, index) => {
      const ids = answers.replies.flatMap(({ reply }) => reply.ids[index] ?? []);
      return [path, ids.length - new Set(ids).size];
    }),
  );
}

function currentNodesOf(replies: readonly { node: NodeStatus }[]): NodeStatus[] {
  return replies.map(({ node }) => node).filter((node) => !isReleasedNode(node));
}
