import { once } from 'node:events';
import { type AddressInfo, isIPv6, type Server } from 'node:net';
import { type SettingKey, spellingsOf } from './settings/schema.ts';
import { StartError } from './start-error.ts';

export interface ListenOptions {
  readonly host: string;
  /** 0 takes any free port. */
  readonly port: number;
  /** The setting that the port came from, for the error message. */
  readonly setting: SettingKey;
  /** In a worker, takes a port for this process alone instead of sharing one with the other workers. */
  readonly exclusive?: boolean;
}

const FAILURES: Record<string, { readonly reason: string; readonly setting?: SettingKey }> = {
  EADDRINUSE: { reason: 'the port is in use' },
  EACCES: { reason: 'this user may not use the port' },
  EADDRNOTAVAIL: { reason: 'this machine does not have that address', setting: 'host' },
  EAFNOSUPPORT: { reason: 'this machine does not have that kind of address', setting: 'host' },
  ENOTFOUND: { reason: 'the host name is not known', setting: 'host' },
  EAI_AGAIN: { reason: 'the host name could not be looked up', setting: 'host' },
};

/** Node's default of 511 drops connections when an audience arrives together. The kernel caps it at its own limit. */
const BACKLOG = 4096;

/** Resolves to the port that was bound. */
export async function listen(server: Server, { host, port, setting, exclusive }: ListenOptions): Promise<number> {
  try {
    await once(server.listen({ host, port, exclusive, backlog: BACKLOG }), 'listening');
  } catch (cause) {
    const failure = FAILURES[(cause as NodeJS.ErrnoException).code ?? ''];
    if (!failure) throw cause;
    const address = `${isIPv6(host) ? `[${host}]` : host}:${port}`;
    const advice = `choose another with ${spellingsOf(failure.setting ?? setting)}`;
    throw new StartError(`cannot listen on ${address} (${setting}): ${failure.reason}; ${advice}`, { cause });
  }
  return (server.address() as AddressInfo).port;
}
