import { type Log, reserveStderr, writeToStderr } from './logger.ts';

/** Bounds the log, however often and from wherever a library prints. */
const MAX_PLACES = 100;

/**
 * Keeps what libraries print out of the process's output. They print passwords and whole messages (ioredis under
 * `DEBUG`, nats.js when its parser fails) in forms that no redaction knows, so only the place in the code is logged.
 */
export function withholdStrayOutput(log: Log): void {
  const places = new Set<string>();
  const withhold = () => {
    if (places.size >= MAX_PLACES) return;
    const frames = new Error().stack?.split('\n').slice(1) ?? [];
    const outside = frames.filter((frame) => !/\(node:|at node:/.test(frame));
    // The first two are this function and the one that stands in for the printing.
    const place = outside[2]?.trim() ?? 'in Node.js';
    if (places.has(place)) return;
    places.add(place);
    log.warn({ place }, 'a library printed something, which is withheld because it may hold secrets');
  };

  // Every other method of the console prints through one of these, or to stderr.
  for (const method of ['log', 'info', 'debug', 'dir', 'dirxml'] as const) console[method] = () => withhold();
  reserveStderr(withhold);

  process.removeAllListeners('warning');
  process.on('warning', ({ name, message }) => log.warn({}, `${name}: ${message.replace(/\S+:\/\/\S+/g, '***')}`));
  // Node would print the error's properties too, where ioredis keeps the failed command with its password.
  process.on('uncaughtException', (error: unknown) => {
    writeToStderr(`${error instanceof Error ? error.stack : 'something that is not an Error was thrown'}\n`);
    process.exit(1);
  });
}
