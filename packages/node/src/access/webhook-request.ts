import { createHmac } from 'node:crypto';
import { appOf, hideSecrets, holdsOwnSecret, type Webhooks } from '@headwater/cluster';
import type { Publisher, Viewer } from '@headwater/hub';

/** nginx-rtmp's names for them. */
export type WebhookEvent = 'publish' | 'play' | 'publish_done' | 'play_done';

export type Client = Pick<
  Publisher | Viewer,
  'id' | 'address' | 'protocol' | 'query' | 'properties' | 'bytes' | 'startedAt'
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

function asNginxForm({ event, path, client }: WebhookCall): string {
  const property = (name: string) => {
    const value = client.properties[name];
    return typeof value === 'string' ? hideSecrets(value).replace(/[?&]authmod=.*/s, '') : '';
  };
  const form = new URLSearchParams({
    app: appOf(path),
    flashver: property('flashVer'),
    swfurl: property('swfUrl'),
    tcurl: property('tcUrl'),
    pageurl: property('pageUrl'),
    addr: client.address,
    clientid: client.id,
    call: event,
    name: nameOf(path),
    ...(event === 'publish' && { type: 'live' }),
    ...(event === 'play' && { start: '0', duration: '0', reset: '0' }),
  });
  // nginx-rtmp appends the client's arguments even if they repeat its own fields, which lets a client forge `name`.
  for (const [name, value] of foreignQuery(client)) if (!form.has(name)) form.append(name, value);
  return form.toString();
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
  };
  return { url: new URL(target), headers, body };
}
