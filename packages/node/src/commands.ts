import { messages, type ReplyOf, type RequestOf, type SessionReport } from '@headwater/cluster';
import { type Publisher, Refusal, type Viewer } from '@headwater/hub';
import { defaultPublishAuth } from './access/app-rules.ts';
import type { NodeContext } from './context.ts';
import { reportStreams } from './stream-report.ts';
import { EncoderWatch } from './warnings/encoder-watch.ts';

export interface CommandTargets {
  upstreamOf(path: string): string | undefined;
  drain(): void;
}

/** What a kicked client is told, on whichever node it is met. */
export function kickRefusal(): Refusal {
  return new Refusal('disconnected by an operator');
}

/** Carries out what operators ask of this node through control. */
export function serveCommands(node: NodeContext, { upstreamOf, drain }: CommandTargets): void {
  const { bus, id, roamingViewers } = node;
  const encoders = new EncoderWatch(node.hub, node.log);
  messages.describeStreams.serve(
    bus,
    ({ paths }) => ({ streams: reportStreams(node, encoders, paths, upstreamOf) }),
    id,
  );
  messages.listSessions.serve(bus, (filter) => listSessions(node, filter), id);
  messages.otherBytes.serve(bus, (request) => roamingViewers.otherBytesOf(request), id);
  messages.listViewerIds.serve(bus, ({ paths }) => ({ ids: roamingViewers.listIds(paths) }), id);
  messages.describeDefaults.serve(bus, () => defaultsOf(node), id);
  messages.kick.serve(bus, (target) => ({ found: kick(node, target) }), id);
  const startDrain = () => {
    drain();
    return {};
  };
  messages.drain.serve(bus, startDrain, id);
}

function defaultsOf({ settings }: NodeContext) {
  const { playAuth, takeover, tickMs } = settings;
  return { publishAuth: defaultPublishAuth(settings), playAuth, takeover, tickMs };
}

function isClient(session: Publisher | Viewer | undefined): session is Publisher | Viewer {
  return session?.admitted === true && !session.link;
}

function listSessions(
  { id: node, hub, roamingViewers }: NodeContext,
  filter: RequestOf<typeof messages.listSessions>,
): ReplyOf<typeof messages.listSessions> {
  const matches = (session: Publisher | Viewer) =>
    (['path', 'role', 'protocol'] as const).every((key) => (filter[key] ?? session[key]) === session[key]);
  const listed = [...hub.sessions.values()]
    .filter((session) => isClient(session) && matches(session))
    .map((session) => ({ session, id: roamingViewers.roamerOf(session)?.id ?? session.id }))
    .filter(({ id }) => id > (filter.after ?? ''))
    .sort((a, b) => (a.id < b.id ? -1 : 1))
    .slice(0, filter.limit);
  const sessions = listed.map(({ session, id }): SessionReport => {
    const { role, path, address, protocol, bytes } = session;
    const own =
      session.role === 'viewer'
        ? { droppedFrames: session.droppedFrames }
        : { droppedFrames: 0, standby: !session.live };
    return { id, node, role, path, address, protocol, startedAt: session.startedAt.toISOString(), bytes, ...own };
  });
  const roamers = listed.flatMap(({ session }) => roamingViewers.roamerOf(session) ?? []);
  return { sessions, roamers: roamers.map((roamer) => ({ id: roamer.id, digests: roamingViewers.digestsOf(roamer) })) };
}

function kick({ hub, roamingViewers }: NodeContext, target: RequestOf<typeof messages.kick>): boolean {
  const { path, session: id = '' } = target;
  const session = path === undefined ? (hub.sessions.get(id) ?? roamingViewers.sessionOf(id)) : hub.publisherOf(path);
  if (!isClient(session)) return false;
  session.close(kickRefusal());
  return true;
}
