import { integer, line, milliseconds, oneOf } from '../formats.ts';
import { optional, setting } from '../setting.ts';

export const processSettings = {
  dataDir: setting(line, '.headwater', 'Folder for the data that is kept on disk, such as the embedded store.'),
  secretsDir: optional(
    line,
    'Folder with a file for each secret, named like its variable, as Kubernetes mounts a Secret. It wins over variables, and changes need no restart.',
  ),
  workers: setting(integer(1, 256), 1, 'Processes that share the public ports of an edge.'),
  drainMs: setting(milliseconds(0), 30_000, 'How long a draining node may take to close its clients.'),
  logLevel: setting(
    oneOf('trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'),
    'info',
    'Least severe level that is logged: trace, debug, info, warn, error, fatal or silent.',
  ),
  logFormat: setting(
    oneOf('auto', 'json', 'pretty'),
    'auto',
    'json, pretty, or auto: pretty on a terminal and JSON elsewhere.',
  ),
};
