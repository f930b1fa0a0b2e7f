import type { Logger } from '@headwater/runtime';
import type { Publisher, Server, Viewer } from '@headwater/server';

function nameOf(session: Publisher | Viewer): string {
  if (!session.link) return session.role;
  return session.role === 'publisher' ? 'incoming push' : 'incoming pull';
}

function fieldsOf({ id, path, address, protocol }: Publisher | Viewer) {
  return { session: id, path, address, protocol };
}

/** One line when a session starts, and one, with the reason, when it ends. */
export function logSessions(server: Server, log: Logger): void {
  const started = (session: Publisher | Viewer) => log.info(fieldsOf(session), `${nameOf(session)} started`);
  server.on('publish', started);
  server.on('play', started);
  server.on('clientError', (error, peer) => log.warn({ ...peer }, `connection closed: ${error.message}`));
  server.on('session', (session) => {
    session.onClose((error) => {
      const fields = { ...fieldsOf(session), bytes: session.bytes };
      if (error) log.warn(fields, `${nameOf(session)} ${session.admitted ? 'closed' : 'refused'}: ${error.message}`);
      else log.info(fields, `${nameOf(session)} ended`);
    });
  });
}
