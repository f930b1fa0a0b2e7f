import { isIP } from 'node:net';
import { parseRange } from '../client-address/address-list.ts';

/** A value as the user wrote it. Only a file can give a list. */
export type Written = string | readonly string[];

export interface Format<T> {
  /** Completes the sentence "it must be …". */
  readonly expected: string;
  /** Gives `undefined` for an invalid value. */
  parse(written: Written): T | undefined;
}

function single<T>(expected: string, parse: (text: string) => T | undefined): Format<T> {
  return { expected, parse: (written) => (typeof written === 'string' ? parse(written.trim()) : undefined) };
}

function textWhere(expected: string, isValid: (text: string) => boolean): Format<string> {
  return single(expected, (text) => (isValid(text) ? text : undefined));
}

export function integer(min: number, max: number): Format<number> {
  return single(`a whole number from ${min} to ${max}`, (text) => {
    // Some generators of JSON write 1936 as 1936.0.
    const value = /^\d+(\.0)?$/.test(text) ? Number(text) : Number.NaN;
    return value >= min && value <= max ? value : undefined;
  });
}

/** The longest delay that Node's timers support. A longer one fires at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const milliseconds = (min: number) => integer(min, LONGEST_TIMER_MS);
export const bytes = (min: number) => integer(min, 2 ** 32);
export const port = integer(0, 65_535);

export function oneOf<const T extends string>(...choices: T[]): Format<T> {
  return single(`one of ${choices.join(', ')}`, (text) => choices.find((choice) => choice === text.toLowerCase()));
}

export function listOf<T>(item: Format<T>): Format<readonly T[]> {
  return {
    expected: `a comma-separated list, each item ${item.expected}`,
    parse(written) {
      const items = (typeof written === 'string' ? written.split(',') : written).map((text) => item.parse(text));
      return items.length > 0 && items.every((value) => value !== undefined) ? items : undefined;
    },
  };
}

export function url(...schemes: string[]): Format<string> {
  const prefixes = schemes.map((scheme) => `${scheme}://`);
  return textWhere(
    `a URL that starts with ${prefixes.join(' or ')} and names a host`,
    (text) =>
      prefixes.some((prefix) => text.startsWith(prefix)) &&
      !/\s/.test(text) &&
      URL.canParse(text) &&
      new URL(text).hostname !== '',
  );
}

/** The URL of a server that we log in to, whose user and password will be percent-decoded. */
export function loginUrl(...schemes: string[]): Format<string> {
  const plain = url(...schemes);
  return textWhere(
    `${plain.expected}, with any % / ? # @ or comma in its credentials percent-encoded`,
    (text) => plain.parse(text) !== undefined && hasDecodableCredentials(new URL(text)),
  );
}

const redisLogin = loginUrl('redis', 'rediss');

export const redisUrl = textWhere(
  `${redisLogin.expected}; its path can only be a database number`,
  (text) => redisLogin.parse(text) !== undefined && /^\/?\d*$/.test(new URL(text).pathname),
);

function hasDecodableCredentials({ username, password }: URL): boolean {
  try {
    decodeURIComponent(`${username}:${password}`);
    return true;
  } catch {
    return false;
  }
}

export function secretOfLength(minLength: number): Format<string> {
  return textWhere(`at least ${minLength} characters long`, (text) => text.length >= minLength);
}

const isHost = (text: string) => isIP(text) !== 0 || /^(?![\d.]+$)[\w-]+(\.[\w-]+)*\.?$/.test(text);

export const host = textWhere('a host name or an IP address, with no scheme or port', isHost);

export const hostAndPort = textWhere('written as host:port', (text) => {
  const [, name = '', bracketed, digits = ''] = /^(?:([^:]+)|\[(.+)\]):(\d+)$/.exec(text) ?? [];
  return isHost(bracketed ?? name) && Boolean(port.parse(digits));
});

export const line = textWhere('one line of text', (text) => /^\P{Cc}+$/u.test(text));

/** Safe as a part of a NATS subject, a Redis key or a URL. */
export const identifier = textWhere('1 to 64 letters, digits, - or _', (text) => /^[\w-]{1,64}$/.test(text));

/** Only the characters that can be sent in an Authorization header. */
export const bearerToken = textWhere('printable ASCII with no spaces', (text) => /^[!-~]+$/.test(text));

export const flag = single('true or false', (text) => (/^(true|false)$/i.test(text) ? /^t/i.test(text) : undefined));

export const addressRange = textWhere('an IP address or a CIDR range', (text) => parseRange(text) !== undefined);

export const regionRange = single('written as region=CIDR, such as eu=10.1.0.0/16', (text) => {
  const [, region, range = ''] = /^([\w-]{1,64})=(.+)$/.exec(text) ?? [];
  return region && parseRange(range) ? { region, range } : undefined;
});

export const regionCoordinates = single('written as region=latitude/longitude, such as eu=50.1/8.7', (text) => {
  const [, region, ...degrees] = /^([\w-]{1,64})=(-?\d+(?:\.\d+)?)\/(-?\d+(?:\.\d+)?)$/.exec(text) ?? [];
  const [latitude = 0, longitude = 0] = degrees.map(Number);
  return region && Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 ? { region, latitude, longitude } : undefined;
});

export const webOrigin = textWhere(
  '* or an origin such as https://example.com, with no path',
  (text) => text === '*' || (URL.canParse(text) && new URL(text).origin === text),
);
