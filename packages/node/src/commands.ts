import { messages, type RequestOf, type SessionReport } from '@headwater/cluster';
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
  const { bus, id } = node;
  const encoders = new EncoderWatch(node.hub, node.log);
  messages.describeStreams.serve(
    bus,
    ({ paths }) => ({ streams: reportStreams(node, encoders, paths, upstreamOf) }),
    id,
  );
  messages.listSessions.serve(bus, (filter) => ({ sessions: listSessions(node, filter) }), id);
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

function listSessions(node: NodeContext, filter: RequestOf<typeof messages.listSessions>): SessionReport[] {
  const matches = (session: Publisher | Viewer) =>
    session.id > (filter.after ?? '') &&
    (['path', 'role', 'protocol'] as const).every((key) => (filter[key] ?? session[key]) === session[key]);
  return [...node.hub.sessions.values()]
    .filter((session) => isClient(session) && matches(session))
    .sort((a, b) => (a.id < b.id ? -1 : 1))
    .slice(0, filter.limit)
    .map((session) => {
      const { id, role, path, address, protocol, bytes } = session;
      const own =
        session.role === 'viewer'
          ? { droppedFrames: session.droppedFrames }
          : { droppedFrames: 0, standby: !session.live };
      return {
        id,
        node: node.id,
        role,
        path,
        address,
        protocol,
        startedAt: session.startedAt.toISOString(),
        bytes,
        ...own,
      };
    });
}

function kick({ hub }: NodeContext, target: RequestOf<typeof messages.kick>): boolean {
  const session = target.path === undefined ? hub.sessions.get(target.session ?? '') : hub.publisherOf(target.path);
  if (!isClient(session)) return false;
  session.close(kickRefusal());
  return true;
}
