import { messages, type NodeAddress } from '@headwater/cluster';
import { type Publisher, shuttingDown, type Viewer } from '@headwater/hub';
import { WakeTimer } from '@headwater/runtime';
import type { NodeContext } from './context.ts';
import type { Protocol } from './protocol.ts';

/** The time that links, and clients that take a reconnect request, get to move before anyone is closed. */
const MOVE_MS = 2000;
/** Clients are closed one by one so that they do not all reconnect at once. A few need not take the whole deadline. */
const LONGEST_PAUSE_MS = 500;
const SHORTEST_PAUSE_MS = 20;

/** Empties a node that has left routing. Resolves when nobody is left, or after `deadlineMs`. */
export async function drainSessions(
  node: NodeContext,
  protocols: readonly Protocol[],
  deadlineMs: number,
): Promise<void> {
  const { sessions } = node.hub;
  if (sessions.size === 0 || deadlineMs === 0) return;
  const endMs = performance.now() + deadlineMs;
  const wakeTimer = new WakeTimer();
  const wakeWhenEmpty = (session: Publisher | Viewer) => session.onClose(() => sessions.size === 0 && wakeTimer.wake());
  for (const session of sessions.values()) wakeWhenEmpty(session);
  node.hub.on('session', wakeWhenEmpty);

  await askToMove(node, protocols);
  await wakeTimer.sleep(Math.min(MOVE_MS, deadlineMs / 2));

  const farewell = shuttingDown();
  while (sessions.size > 0 && performance.now() < endMs) {
    // Viewers go first, since closing a publisher hurts every node's viewers. Links end with what they carry.
    const clients = [...sessions.values()].filter((session) => !session.link);
    clients.sort((a, b) => Number(a.role === 'publisher') - Number(b.role === 'publisher'));
    const leftMs = endMs - performance.now();
    const pauseMs = Math.min(Math.max(leftMs / clients.length, SHORTEST_PAUSE_MS), LONGEST_PAUSE_MS, leftMs);
    for (const client of clients.slice(0, Math.ceil((clients.length * pauseMs) / leftMs))) client.close(farewell);
    await wakeTimer.sleep(pauseMs);
  }
  node.hub.off('session', wakeWhenEmpty);
}

async function askToMove(node: NodeContext, protocols: readonly Protocol[]): Promise<void> {
  const sessions = [...node.hub.sessions.values()];
  for (const session of sessions) if (session.link) session.requestReconnect();

  const others = {
    publisher: await chooseOther(node, node.role === 'edge' ? 'edge' : 'origin'),
    viewer: await chooseOther(node, 'edge'),
  };
  for (const session of sessions) {
    const other = others[session.role];
    const url = other && protocols.map((protocol) => protocol.reconnectUrl?.(session, other)).find(Boolean);
    // Without a URL the client comes back to the address that it used, which suits a balancer.
    if (!session.link) session.requestReconnect(url);
  }
}

/** Undefined if there is none, or control does not say in time. */
export async function chooseOther(
  { bus, id, region }: NodeContext,
  role: 'origin' | 'edge',
  avoid: readonly string[] = [],
): Promise<NodeAddress | undefined> {
  const reply = await messages.choose
    .send(bus, { role, region, avoid: [id, ...avoid] }, { timeoutMs: 500 })
    .catch(() => undefined);
  return reply?.node;
}
