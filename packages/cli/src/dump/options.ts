import type { Scheme } from '@headwater/server';
import { Failure } from './failure.ts';
import { getopt, type OptionSpec } from './getopt.ts';
import type { Log, LogLevel } from './log.ts';
import { SCHEMES, splitUrl, type UrlParts } from './url.ts';

/** The parsed options of `dump` and `gateway`. An option that was not given has no key. */
export interface Options {
  url?: UrlParts;
  host?: string;
  port?: number;
  scheme?: Scheme;
  socks?: { readonly host: string; readonly port: number };
  app?: string;
  tcUrl?: string;
  pageUrl?: string;
  swfUrl?: string;
  flashVer?: string;
  auth?: string;
  conn?: readonly string[];
  user?: string;
  password?: string;
  playpath?: string;
  playlist?: boolean;
  live?: boolean;
  subscribe?: string;
  startMs?: number;
  stopMs?: number;
  bufferMs?: number;
  timeoutMs?: number;
  token?: string;
  jtv?: string;
  swfHash?: string;
  swfSize?: number;
  fetchSwf?: boolean;
  swfAgeDays?: number;
  realtime?: boolean;
  resume?: boolean;
  skip?: number;
  output?: string;
  hashes?: boolean;
  device?: string;
  listenPort?: number;
  allow?: readonly string[];
  level?: LogLevel;
  help?: boolean;
}

export interface Option extends OptionSpec {
  readonly help: string;
  read(value: string, before: Options): Options;
}

/** `usage` is as the help shows it, such as `-c --port port`. */
export function option(usage: string, help: string, read: Option['read']): Option {
  const [, letter, name = '', value] = /^(?:-(.) )?--(\S+)(?: (.+))?$/.exec(usage) ?? [];
  return { letter, name, value, help, read };
}

/** Like C's `atof` it ignores what follows the number, but there must be one. */
function readNumber(text: string, max = 2 ** 31): number {
  const value = Number.parseFloat(text);
  if (!(value >= 0 && value <= max)) throw new Failure(`needs a number from 0 to ${max}, not "${text}"`);
  return value;
}

export const readInteger = (text: string, max?: number) => Math.trunc(readNumber(text, max));
const readMs = (seconds: string) => Math.trunc(readNumber(seconds, 2_000_000) * 1000);
const isOn = (text: string) => /^(1|on|yes|true)$/i.test(text);

function readSocks(text: string): Options {
  const [, host, port = '1080'] = /^([^:]+)(?::(.*))?$/.exec(text) ?? [];
  if (!host) throw new Failure('needs host or host:port');
  return { socks: { host, port: readInteger(port, 65_535) } };
}

/** The options in a librtmp URL that differ from the long option of the same name, or have no such option. */
const URL_OPTIONS = new Map<string, (value: string) => Options>([
  ['playlist', (value) => ({ playlist: isOn(value) })],
  ['live', (value) => ({ live: isOn(value) })],
  ['swfvfy', (value) => ({ fetchSwf: isOn(value) })],
  ['start', (value) => ({ startMs: readInteger(value) })],
  ['stop', (value) => ({ stopMs: readInteger(value) })],
  ['pubuser', (user) => ({ user })],
  ['pubpasswd', (password) => ({ password })],
]);

/** A URL, then `name=value` pairs after spaces. In a value, a backslash and two hexadecimal digits are one byte. */
function readUrlWithOptions(text: string, before: Options): Options {
  const [url = '', ...pairs] = text.trim().split(/ +/);
  const options: Options = { ...before, url: splitUrl(url) };
  for (const pair of pairs) {
    const [, name = '', escaped = ''] = /^([^=]*)=(.*)$/s.exec(pair) ?? [];
    const value = escaped.replace(/(\\[\da-f]{2})+/gi, (run) =>
      Buffer.from(run.replaceAll('\\', ''), 'hex').toString(),
    );
    const key = name.toLowerCase();
    const read =
      URL_OPTIONS.get(key) ?? STREAM_OPTIONS.find((it) => it.name.toLowerCase() === key && key !== 'url')?.read;
    if (!read) throw new Failure(`has the unknown option "${name}"`);
    Object.assign(options, read(value, options));
  }
  return options;
}

/** The options that say what to play. A request to the gateway may give them too. */
export const STREAM_OPTIONS: readonly Option[] = [
  // Of several URLs the first wins, and later ones only fill in what it lacks.
  option('-r --rtmp url', 'rtmp[t][e|s]://[user:password@]host[:port][/app[/playpath]]', (url, before) => ({
    url: { ...splitUrl(url), ...before.url },
  })),
  option('-i --url url', 'a URL followed by librtmp options: "rtmp://host/app/name live=1"', readUrlWithOptions),
  option('-n --host host', "replaces the URL's host", (host) => ({ host })),
  option('-c --port port', "replaces the URL's port", (port) => ({ port: readInteger(port, 65_535) })),
  option('-l --protocol number', SCHEMES.map((scheme, index) => `${index} ${scheme}`).join(', '), (index) => ({
    scheme: SCHEMES[readInteger(index, SCHEMES.length - 1)],
  })),
  option('-S --socks host:port', 'connect through this SOCKS4 proxy', readSocks),
  option('-a --app app', "replaces the URL's app", (app) => ({ app })),
  option('-t --tcUrl url', 'default: scheme://host:port/app', (tcUrl) => ({ tcUrl })),
  option('-p --pageUrl url', 'the page that holds the player', (pageUrl) => ({ pageUrl })),
  option('-s --swfUrl url', "the player's SWF file", (swfUrl) => ({ swfUrl })),
  option('-f --flashVer version', 'default: LNX 10,0,32,18', (flashVer) => ({ flashVer })),
  option('-u --auth string', 'append true and this string to connect', (auth) => ({ auth })),
  option(
    '-C --conn type:data',
    'append a value to connect: B:1 N:1.5 S:text Z: O:1 NS:name:text O:0',
    (item, before) => ({
      conn: [...(before.conn ?? []), item],
    }),
  ),
  option('-y --playpath path', "replaces the URL's playpath", (playpath) => ({ playpath })),
  option('-Y --playlist', 'send set_playlist before play', () => ({ playlist: true })),
  option('-v --live', 'the stream is live: no seeking or resuming', () => ({ live: true })),
  option('-d --subscribe name', 'subscribe to this; default with -v: the playpath', (subscribe) => ({ subscribe })),
  option('-A --start seconds', 'start this far into the stream', (seconds) => ({ startMs: readMs(seconds) })),
  option('-B --stop seconds', 'stop this far into the stream', (seconds) => ({ stopMs: readMs(seconds) })),
  option('-b --buffer ms', 'the buffer length to announce', (ms) => ({ bufferMs: readInteger(ms) })),
  option('-m --timeout seconds', 'give up on a silent server; 0 never does', (time) => ({ timeoutMs: readMs(time) })),
  option('-T --token key', 'the key for SecureToken', (token) => ({ token })),
  option('-j --jtv json', 'send this UsherToken', (jtv) => ({ jtv })),
  option('-w --swfhash hex', 'the hash of the uncompressed SWF file; needs -x', (swfHash) => ({ swfHash })),
  option('-x --swfsize bytes', 'its size; needs -w', (size) => ({ swfSize: readInteger(size) })),
  option('-W --swfVfy url', 'fetch the SWF file, in place of -s, -w and -x', (swfUrl) => ({ swfUrl, fetchSwf: true })),
  option('-X --swfAge days', 'trust ~/.swfinfo for this long; default 30', (days) => ({
    swfAgeDays: readInteger(days),
  })),
];

export const GENERAL_OPTIONS: readonly Option[] = [
  option('-q --quiet', 'print nothing', () => ({ level: 'quiet' })),
  option('-V --verbose', 'print each step', () => ({ level: 'verbose' })),
  option('-z --debug', 'also print all that is received, in hexadecimal', () => ({ level: 'debug' })),
  option('-h --help', 'print this', () => ({ help: true })),
];

export function applyOptions(given: Iterable<readonly [Option, string]>): Options {
  const options: Options = {};
  for (const [{ name, read }, value] of given) {
    try {
      Object.assign(options, read(value, options));
    } catch (error) {
      throw error instanceof Failure ? new Failure(`--${name}: ${error.message}`) : error;
    }
  }
  return options;
}

/** Sets the log's level. If help is asked for, prints it and returns nothing. */
export function readCommandLine(
  command: string,
  table: readonly Option[],
  args: string[],
  log: Log,
): Options | undefined {
  const { options: given, operands } = getopt(args, table);
  const options = applyOptions(given);
  log.level = options.level ?? 'normal';
  if (operands.length > 0) log.warn('ignoring arguments that belong to no option; a URL follows -r');
  if (!options.help) return options;
  const rows = table.map(({ letter, name, value = '', help }) => {
    return `  ${`${letter ? `-${letter},` : '   '} --${name} ${value}`.padEnd(26)}${help}`;
  });
  console.log([`Usage: headwater ${command} [options]`, '', ...rows].join('\n'));
  return undefined;
}
