import { announce, appOf, hideSecrets } from '@headwater/cluster';
import type { Publisher, Viewer } from '@headwater/hub';
import type { NodeContext } from './context.ts';
import { isRoutineForLink } from './links/links.ts';

type Session = Publisher | Viewer;

const MAX_LOGGED_PATH_CHARACTERS = 600;

function nameOf(session: Session): string {
  if (!session.link) return session.role;
  return session.role === 'publisher' ? 'incoming push' : 'incoming pull';
}

/** One log line and one event when a session starts, and one of each, with the reason, when it ends. */
export function reportSessions(context: NodeContext): void {
  const { id: node, hub, bus, log, policy } = context;

  function fieldsOf({ id, path, address, protocol, admitted, role }: Session) {
    // Where a webhook renames streams, the name that a refused encoder sent is the backend's own secret key.
    const hasWebhook = () => policy.current?.lists.apps.get(appOf(path))?.webhooks?.onPublish;
    const shown = !admitted && role === 'publisher' && hasWebhook() ? path.replace(/\/.*/s, '/***') : path;
    return { session: id, path: hideSecrets(shown).slice(0, MAX_LOGGED_PATH_CHARACTERS), address, protocol };
  }

  function started(session: Session): void {
    log.info(fieldsOf(session), `${nameOf(session)} started`);
    if (!session.link) announce(bus, { type: `${session.role}.started`, node, path: session.path, id: session.id });
  }

  function ended(session: Session, error: Error | undefined): void {
    const { role, path, id, admitted } = session;
    const reason = error && hideSecrets(error.message);
    const fields = { ...fieldsOf(session), bytes: session.bytes };
    const usualLevel = context.draining ? 'info' : 'warn';
    const level = isRoutineForLink(session, error) ? 'debug' : usualLevel;
    if (reason) log[level](fields, `${nameOf(session)} ${admitted ? 'closed' : 'refused'}: ${reason}`);
    else log.info(fields, `${nameOf(session)} ended`);
    if (admitted && !session.link) announce(bus, { type: `${role}.ended`, node, path, id, reason });
  }

  hub.on('publish', started);
  hub.on('play', started);
  hub.on('session', (session) => session.onClose((error) => ended(session, error)));
  hub.on('clientError', (error, { address, protocol }) => {
    log.warn({ address, protocol }, `connection closed: ${hideSecrets(error.message)}`);
  });
}

/** One log line for each gap, and for each reader that fails. */
export function reportReaders({ hub, log }: NodeContext): void {
  hub.on('gap', (path, { frames }, reader) => {
    const fields = { path, session: reader?.session, frames };
    if (!reader) log.warn(fields, 'gap: frames never reached this node');
    // Slow viewers are an everyday thing, and nothing that an operator can correct.
    else log[reader.kind === 'viewer' ? 'info' : 'warn'](fields, `gap: the ${reader.kind} fell too far behind`);
  });
  hub.on('readerFailure', (path, error, { kind, session }) => {
    log.error({ path, session, error }, `the ${kind} reader failed, and was ended`);
  });
}
