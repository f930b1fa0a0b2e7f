import { type IncomingMessage, request as requestHttp } from 'node:http';
import { request as requestHttps } from 'node:https';
import { appOf, type Webhooks } from '@headwater/cluster';
import { Refusal } from '@headwater/hub';
import type { Logger } from '@headwater/runtime';
import { messageOf } from '@headwater/runtime';
import { type WebhookCall, webhookRequest } from './webhook-request.ts';

const DEFAULT_TIMEOUT_MS = 3000;
const MAX_IN_FLIGHT = 2000;

/** Asks an operator's backend about clients, and tells it when they have gone. */
export class WebhookCaller {
  readonly #log: Logger;
  readonly #inFlight = new Set<Promise<unknown>>();

  constructor(log: Logger) {
    this.#log = log;
  }

  /** Resolves to the path that the client gets. Anything but a clear yes is a `Refusal`. */
  async admit(url: string, webhooks: Webhooks, call: WebhookCall): Promise<string> {
    const { statusCode = 0, headers } = await this.#post(url, webhooks, call).catch((cause) => {
      throw new Refusal('the admission service cannot be reached', { reason: 'unavailable', cause });
    });
    const isRename = webhooks.format === 'nginx' && statusCode >= 300 && statusCode < 400;
    const name = Buffer.from(headers.location ?? '', 'latin1').toString();
    if ((statusCode >= 200 && statusCode < 300) || (isRename && name === '')) return call.path;
    // An rtmp:// address there asks nginx-rtmp for a relay, which a restream or a source does here.
    if (isRename && !name.includes('://')) return `${appOf(call.path)}/${name.replace(/^\/+|\?.*/g, '')}`;
    throw new Refusal(`the admission service answered ${statusCode}`, {
      reason: statusCode >= 500 ? 'unavailable' : 'denied',
    });
  }

  /** One attempt, in the background. */
  tell(url: string, webhooks: Webhooks, call: WebhookCall): void {
    this.#post(url, webhooks, call).catch(() => undefined);
  }

  /** Resolves when every request that is under way has ended. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.#inFlight);
  }

  async #post(url: string, webhooks: Webhooks, call: WebhookCall): Promise<IncomingMessage> {
    const posting =
      this.#inFlight.size < MAX_IN_FLIGHT
        ? post(webhookRequest(url, webhooks, call), webhooks.timeoutMs ?? DEFAULT_TIMEOUT_MS)
        : Promise.reject(new Error(`${MAX_IN_FLIGHT} requests are already under way`));
    this.#inFlight.add(posting);
    try {
      return await posting;
    } catch (error) {
      this.#log.warn(
        { session: call.client.id, app: appOf(call.path) },
        `the ${call.event} webhook failed: ${messageOf(error)}`,
      );
      throw error;
    } finally {
      this.#inFlight.delete(posting);
    }
  }
}

function post({ url, headers, body }: ReturnType<typeof webhookRequest>, timeoutMs: number): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    // A connection of its own: one that is kept alive may be closed by the backend just as it is used again.
    const request = (url.protocol === 'https:' ? requestHttps : requestHttp)(url, {
      method: 'POST',
      headers,
      agent: false,
    });
    const timer = setTimeout(() => request.destroy(new Error(`no answer within ${timeoutMs} ms`)), timeoutMs);
    request.on('error', reject).on('close', () => clearTimeout(timer));
    request.on('response', (response) => resolve(response.on('error', reject).resume()));
    request.end(body);
  });
}
