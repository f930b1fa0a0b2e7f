import { type Bus, type Log, messages } from '@headwater/cluster';
import { Directory } from './directory/directory.ts';
import { addressOf, Roster } from './directory/roster.ts';
import type { DirectoryStore } from './directory/store.ts';
import { startSweeper } from './directory/sweeper.ts';
import { Router } from './routing/router.ts';

export interface Coordinator {
  readonly directory: Directory;
  readonly roster: Roster;
  readonly router: Router;
  stop(): Promise<void>;
}

/** The half of control that nodes talk to. */
export function startCoordinator(bus: Bus, store: DirectoryStore, log: Log): Coordinator {
  const roster = new Roster(store);
  const directory = new Directory(bus, store, roster);
  const router = new Router(roster);

  messages.heartbeat.serve(bus, (request) => directory.heartbeat(request));
  messages.report.serve(bus, (request) => directory.report(request));
  messages.leave.serve(bus, (request) => directory.leave(request));
  messages.claim.serve(bus, (request) => directory.claim(request));
  messages.release.serve(bus, (request) => directory.release(request));
  messages.locate.serve(bus, (request) => directory.locate(request));
  messages.choose.serve(bus, async (wish) => {
    const node = await router.choose(wish);
    return { node: node && addressOf(node) };
  });

  directory.on('claimed', ({ path, node, epoch }) => log.info({ path, origin: node, epoch }, 'stream claimed'));
  directory.on('released', ({ path, node, epoch }) => log.info({ path, origin: node, epoch }, 'stream released'));
  directory.on('nodeGone', (id, reason) => {
    if (reason === 'dead') log.warn({ peer: id }, 'a node missed its heartbeats and was removed');
  });
  return { directory, roster, router, stop: startSweeper(bus, store, directory, log) };
}
