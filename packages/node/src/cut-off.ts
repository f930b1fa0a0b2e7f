import { once } from 'node:events';
import { get } from 'node:http';
import { type Agent, allowanceMs, isSameSecret, type Secret } from '@headwater/cluster';
import { onAbort } from '@headwater/hub';
import { observe } from '@headwater/runtime';
import type { NodeContext } from './context.ts';
import { answerText } from './http/answers.ts';

const PATH = '.control';
const HEADER = 'headwater-in-touch-ms';
const ASK_EVERY_MS = 1000;
/** After an outage, nodes find control again within this time of each other. */
const ALONE_AFTER_MS = 5000;

type Contact = Pick<Agent, 'silentMs' | 'inTouchForMs' | 'neighbours'>;

const authorizationOf = (secret: Secret) => `Bearer ${secret.keyFor('neighbour checks').toString('base64url')}`;

/**
 * Tells whether this node alone has lost control, by asking its neighbours. Such a node cannot find streams or check
 * keys, so a balancer should send newcomers to the others. When all have lost control, none is any better than it.
 */
export class CutOffCheck {
  readonly #node: NodeContext;
  readonly #contact: Contact;
  #othersAreInTouch = false;
  #isAsking = false;

  constructor(node: NodeContext, contact: Contact) {
    this.#node = node;
    this.#contact = contact;
    node.http.handle(({ path, raw }, response) => {
      if (path !== PATH || !this.#isFromNode(raw.headers.authorization ?? '')) return false;
      response.setHeader(HEADER, Math.round(contact.inTouchForMs));
      return Promise.resolve(answerText(response, 200, 'ok'));
    });
    const help = 'Whether this node cannot reach control although its neighbours can.';
    observe(node.metrics, { name: 'cut_off', help }, () => Number(this.unreadyReason !== undefined));
    const timer = setInterval(() => void this.#check(), ASK_EVERY_MS).unref();
    onAbort(node.hub.closing, () => clearInterval(timer));
  }

  get unreadyReason(): string | undefined {
    return this.#othersAreInTouch && this.#isOutOfTouch
      ? 'cut off from control, which other nodes can reach'
      : undefined;
  }

  get #isOutOfTouch(): boolean {
    return this.#contact.silentMs > this.#aloneAfterMs;
  }

  get #aloneAfterMs(): number {
    return ALONE_AFTER_MS + allowanceMs(this.#node.bus.roundTripMs);
  }

  #isFromNode(authorization: string): boolean {
    return this.#node.secrets.accepted.some((secret) => isSameSecret(authorization, authorizationOf(secret)));
  }

  async #check(): Promise<void> {
    if (!this.#isOutOfTouch) this.#othersAreInTouch = false;
    if (!this.#isOutOfTouch || this.#isAsking) return;
    this.#isAsking = true;
    const answers = await Promise.all(this.#contact.neighbours.map((neighbour) => this.#ask(neighbour)));
    this.#isAsking = false;
    const known = answers.filter(Number.isFinite);
    if (known.length === 0) return;
    const wasCutOff = this.#othersAreInTouch;
    this.#othersAreInTouch = known.some((inTouchForMs) => inTouchForMs > this.#aloneAfterMs);
    if (!wasCutOff && this.unreadyReason) this.#node.log.warn({}, `not ready: ${this.unreadyReason}`);
  }

  /** For how long the neighbour has been in touch with control. NaN if it does not say. */
  async #ask({ host, httpPort }: Contact['neighbours'][number]): Promise<number> {
    const headers = { authorization: authorizationOf(this.#node.secrets.signing) };
    const signal = AbortSignal.timeout(ASK_EVERY_MS + allowanceMs(this.#node.bus.roundTripMs));
    const request = get({ host, port: httpPort, path: `/${PATH}`, headers, signal, agent: false }).on(
      'error',
      () => {},
    );
    try {
      const [response] = await once(request, 'response');
      return Number(response.headers[HEADER]);
    } catch {
      return Number.NaN;
    } finally {
      request.destroy();
    }
  }
}
