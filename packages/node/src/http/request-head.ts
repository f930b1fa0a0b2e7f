/**
 * Reads the usual request: a GET in HTTP/1.1, in ASCII, with no body, on a connection that stays open. It refuses
 * nothing. Whatever it does not recognise goes to Node's parser, so the two can never disagree on where a request ends.
 */
import type { IncomingHttpHeaders } from 'node:http';

/** Half of what Node allows. */
export const MAX_HEAD_BYTES = 8192;

const BEFORE_URL = 'GET ';
const AFTER_URL = ' HTTP/1.1\r\n';
/** A path that starts with a dot, or may do so once it is decoded, is the cluster's own. */
const REQUEST_LINE = /^GET \/(?![.%])[!-~]* HTTP\/1\.1\r\n/;
const FIELD = /^([\w-]+):([ -~]*)$/;
const MAX_FIELDS = 64;
/** These give a request a body, or the connection another use. */
const UNUSUAL = new Set(['content-length', 'transfer-encoding', 'trailer', 'expect', 'upgrade', 'proxy-connection']);

/** The address in a usual request line. */
export function urlIn(head: string): string | undefined {
  return REQUEST_LINE.test(head) ? head.slice(BEFORE_URL.length, head.indexOf(' ', BEFORE_URL.length)) : undefined;
}

/** All that follows the request line. A client sends the same again and again, so it need be parsed only once. */
export function fieldsAfter(url: string, head: string): string {
  return head.slice(BEFORE_URL.length + url.length + AFTER_URL.length);
}

/** Undefined unless these are usual headers, then the empty line, and nothing more. */
export function parseFields(fields: string): IncomingHttpHeaders | undefined {
  if (!fields.endsWith('\r\n\r\n')) return undefined;
  const lines = fields.slice(0, -4).split('\r\n');
  if (lines.length > MAX_FIELDS) return undefined;
  const headers: IncomingHttpHeaders = Object.create(null);
  for (const line of lines) {
    const [, anyCaseName, value = ''] = FIELD.exec(line) ?? [];
    const name = anyCaseName?.toLowerCase();
    if (!name || name in headers || UNUSUAL.has(name)) return undefined;
    headers[name] = value.trim();
  }
  const staysOpen = (headers.connection ?? 'keep-alive').toLowerCase() === 'keep-alive';
  return staysOpen && headers.host ? headers : undefined;
}
