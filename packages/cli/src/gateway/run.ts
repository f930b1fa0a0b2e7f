import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { toError } from '@headwater/hub';
import { isLoopback } from '@headwater/runtime';
import { parseConnectValues } from '../dump/connect-values.ts';
import { Exit, Failure } from '../dump/failure.ts';
import { Log } from '../dump/log.ts';
import {
  GENERAL_OPTIONS,
  type Options,
  option,
  readCommandLine,
  readInteger,
  STREAM_OPTIONS,
} from '../dump/options.ts';
import { AllowList } from './allow-list.ts';
import { Gateway } from './gateway.ts';

const REQUEST_MS = 5000;

const OPTIONS = [
  ...STREAM_OPTIONS,
  option('-D --device address', 'the address to listen on; default 127.0.0.1', (device) => ({ device })),
  option('-g --sport port', 'the port to listen on; default 80', (port) => ({ listenPort: readInteger(port, 65_535) })),
  option('--allow host[:port]', 'hosts that requests may name, separated by commas', (hosts, before) => ({
    allow: [...(before.allow ?? []), ...hosts.split(',')],
  })),
  option('-e --resume', 'ignored: there is no file to resume', () => ({})),
  option('-k --skip count', 'ignored', () => ({})),
  ...GENERAL_OPTIONS,
];

/** `headwater gateway`. Returns the exit code. */
export async function runGateway(args: string[]): Promise<number> {
  const log = new Log();
  try {
    const options = readCommandLine('gateway', OPTIONS, args, log);
    if (options) await serve(options, log);
    return Exit.success;
  } catch (error) {
    log.error(toError(error).message);
    return Exit.failed;
  }
}

async function serve(options: Options, log: Log): Promise<void> {
  const { device = '127.0.0.1', listenPort = 80 } = options;
  const cannotListen = (error: NodeJS.ErrnoException): never => {
    throw new Failure(`cannot listen on ${device}:${listenPort}: ${error.code ?? error.message}`);
  };
  // Check -C now, or a mistake in it would show only as an error on every request.
  parseConnectValues(options.conn ?? []);
  const { address, family } = await lookup(device || '0.0.0.0').catch(cannotListen);
  const gateway = new Gateway(options, new AllowList(options, { isLoopback: isLoopback(address) }), log);
  const server = createServer(
    { headersTimeout: REQUEST_MS, connectionsCheckingInterval: 1000 },
    (request, response) => void gateway.handle(request, response),
  );
  await once(server.listen(listenPort, address), 'listening').catch(cannotListen);
  server.on('error', (error) => log.error(error.message));
  const quit = untilToldToQuit();
  log.info(`Streaming on http://${family === 6 ? `[${address}]` : address}:${(server.address() as AddressInfo).port}`);
  await quit;
  server.close();
  server.closeAllConnections();
}

/** Resolves on SIGINT or SIGTERM, or when `q` is typed on stdin. */
function untilToldToQuit(): Promise<unknown> {
  return new Promise((resolve) => {
    process.once('SIGINT', resolve).once('SIGTERM', resolve);
    process.stdin.on('error', () => {}).on('data', (bytes) => bytes.includes('q') && resolve(undefined));
  });
}
