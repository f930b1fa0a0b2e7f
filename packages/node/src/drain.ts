import { messages } from '@headwater/cluster';
import { WakeTimer } from '@headwater/runtime';
import { type Publisher, shuttingDown, type Viewer } from '@headwater/server';
import type { NodeContext } from './context.ts';

/** The time that links, and clients that take a reconnect request, get to move before anyone is closed. */
const MOVE_MS = 2000;
/** Clients are closed one by one so that they do not all reconnect at once. A few need not take the whole deadline. */
const LONGEST_PAUSE_MS = 500;
const SHORTEST_PAUSE_MS = 20;

/** Empties a node that has left routing. Resolves when nobody is left, or after `deadlineMs`. */
export async function drainSessions(node: NodeContext, deadlineMs: number): Promise<void> {
  const { sessions } = node.server;
  if (sessions.size === 0 || deadlineMs === 0) return;
  const endMs = performance.now() + deadlineMs;
  const wakeTimer = new WakeTimer();
  const wakeWhenEmpty = (session: Publisher | Viewer) => session.onClose(() => sessions.size === 0 && wakeTimer.wake());
  for (const session of sessions.values()) wakeWhenEmpty(session);
  node.server.on('session', wakeWhenEmpty);

  await askToMove(node);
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
  node.server.off('session', wakeWhenEmpty);
}

async function askToMove(node: NodeContext): Promise<void> {
  const sessions = [...node.server.sessions.values()];
  for (const session of sessions) if (session.link) session.requestReconnect();

  const urls = {
    publisher: await alternativeUrl(node, node.role === 'edge' ? 'edge' : 'origin'),
    viewer: await alternativeUrl(node, 'edge'),
  };
  for (const session of sessions) {
    const { app } = session.properties;
    const url = urls[session.role];
    // Without a URL the client comes back to the address that it used, which suits a balancer.
    if (!session.link) session.requestReconnect(url && `${url}/${typeof app === 'string' ? app : ''}`);
  }
}

async function alternativeUrl({ bus, id, region }: NodeContext, role: 'origin' | 'edge'): Promise<string | undefined> {
  const reply = await messages.choose
    .send(bus, { role, region, avoid: [id] }, { timeoutMs: 500 })
    .catch(() => undefined);
  return reply?.node?.rtmpUrl;
}
