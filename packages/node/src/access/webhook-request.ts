import { createHmac } from 'node:crypto';
import { appOf, hideSecrets, holdsOwnSecret, type Webhooks } from '@headwater/cluster';
import type { Publisher, Viewer } from '@headwater/hub';

/** nginx-rtmp's names for them. */
export type WebhookEvent = 'publish' | 'play' | 'publish_done' | 'play_done';

export type Client = Pick<
  Publisher | Viewer,
  'id' | 'address' | 'protocol' | 'query' | 'properties' | 'command' | 'bytes' | 'startedAt'
>;

export interface WebhookCall {
  readonly event: WebhookEvent;
  readonly node: string;
  readonly path: string;
  readonly client: Client;
}

/** A backend's own credentials in the query are what it decides by. Headwater's are none of its business. */
function foreignQuery({ query }: Client): [string, string][] {
  const isLoginAnswer = (name: string) => name === 'response' && query.has('authmod');
  return [...query].filter(([name, value]) => !holdsOwnSecret(value) && !isLoginAnswer(name));
}

function nameOf(path: string): string {
  return path.slice(appOf(path).length + 1);
}

function asJson({ event, node, path, client }: WebhookCall): string {
  const { id: session, address, protocol, bytes, startedAt } = client;
  const query = Object.fromEntries(foreignQuery(client));
  const totals = event.endsWith('_done') && { bytes, durationMs: Date.now() - startedAt.getTime() };
  return JSON.stringify({
    event,
    path,
    app: appOf(path),
    name: nameOf(path),
    session,
    node,
    address,
    protocol,
    query,
    ...totals,
  });
}

/** What nginx escapes in a form's values. */
const NGINX_ESCAPES = /[^!-~]|["#%&+;<>?\\^`{|}]/gu;
/** What could break a form that a client's own spelling is put in. Some backends take a semicolon for an ampersand. */
const UNSAFE = /[^!-~]|;/gu;
/** nginx-rtmp keeps no more of it. */
const FLASHVER_LENGTH = 31;

function percentEncode(text: string, characters: RegExp): string {
  return text.replace(characters, (found) => Buffer.from(found).toString('hex').toUpperCase().replace(/../g, '%$&'));
}

/** The fields that come from the arguments of `publish` or `play`. nginx-rtmp prints the numbers as unsigned. */
function commandFields(event: WebhookEvent, [first, duration, reset]: readonly unknown[]): Record<string, string> {
  const unsigned = (value: unknown) => String(typeof value === 'number' ? value >>> 0 : 0);
  if (event === 'publish') return { type: typeof first === 'string' ? hideSecrets(first) : '' };
  if (event !== 'play') return {};
  return { start: unsigned(first), duration: unsigned(duration), reset: reset === true ? '1' : '0' };
}

/** nginx-rtmp passes a name's arguments on as they are spelt, so that a backend reads a `+` in them as a space. */
function asSpelt(client: Client, pairs: readonly [string, string][]): string[] {
  const given = /\?(.*)/s.exec(client.command?.name ?? '')?.[1]?.split('&') ?? [];
  const spellings = new Map(given.map((text) => [String(new URLSearchParams(text.replaceAll('+', '%2B'))), text]));
  return pairs.map((pair) => {
    const usual = String(new URLSearchParams([pair]));
    return percentEncode(spellings.get(usual) ?? usual, UNSAFE);
  });
}

function asNginxForm({ event, path, client }: WebhookCall): string {
  const property = (name: string) => {
    const value = client.properties[name];
    return typeof value === 'string' ? hideSecrets(value).replace(/[?&]authmod=.*/s, '') : '';
  };
  const fields = {
    app: appOf(path),
    flashver: property('flashVer').slice(0, FLASHVER_LENGTH),
    swfurl: property('swfUrl'),
    tcurl: property('tcUrl'),
    pageurl: property('pageUrl'),
    addr: client.address,
    // Backends keep it in a signed 32-bit column.
    clientid: String(Number.parseInt(client.id.slice(0, 8), 16) >>> 1),
    call: event,
    name: nameOf(path),
    ...commandFields(event, client.command?.args ?? (event === 'publish' ? ['live'] : [])),
  };
  const own = Object.entries(fields).map(([name, value]) => `${name}=${percentEncode(value, NGINX_ESCAPES)}`);
  // nginx-rtmp appends the client's arguments even if they repeat its own fields, which lets a client forge `name`.
  const others = foreignQuery(client).filter(([name]) => !Object.hasOwn(fields, name));
  return [...own, ...asSpelt(client, others)].join('&');
}

/** The address, headers and body of one webhook request. */
export function webhookRequest(target: string, webhooks: Webhooks, call: WebhookCall) {
  const isForm = webhooks.format === 'nginx';
  const body = isForm ? asNginxForm(call) : asJson(call);
  const seconds = Math.floor(Date.now() / 1000);
  const signature = createHmac('sha256', webhooks.secret ?? '')
    .update(`${seconds}.${body}`)
    .digest('hex');
  const headers = {
    'content-type': isForm ? 'application/x-www-form-urlencoded' : 'application/json',
    'content-length': Buffer.byteLength(body),
    'headwater-signature': `t=${seconds},v1=${signature}`,
    'headwater-session': call.client.id,
  };
  return { url: new URL(target), headers, body };
}
