import {
  type Bus,
  type ClusterSecrets,
  hideSecrets,
  type IndexedPolicy,
  KEY_PREFIX,
  type NodePolicy,
  PlayTokens,
} from '@headwater/cluster';
import { type Publisher, Refusal, type Viewer } from '@headwater/hub';
import type { Logger, Settings } from '@headwater/runtime';
import { type AppRules, compileRules } from './app-rules.ts';
import { KeyChecker } from './key-checker.ts';
import { WebhookCaller } from './webhook-caller.ts';
import type { Client } from './webhook-request.ts';

interface AccessContext {
  readonly id: string;
  readonly bus: Bus;
  readonly policy: NodePolicy;
  readonly settings: Settings;
  readonly secrets: ClusterSecrets;
  readonly log: Logger;
}

type Applicant = Client & Pick<Publisher | Viewer, 'role' | 'path' | 'onClose'>;

const HOOKS = {
  publisher: { admit: 'onPublish', done: 'onPublishDone', event: 'publish' },
  viewer: { admit: 'onPlay', done: 'onPlayDone', event: 'play' },
} as const;

/** Who may publish and who may play: addresses, keys, tokens and webhooks. Each check throws a `Refusal`. */
export class Access {
  readonly webhooks: WebhookCaller;
  readonly #node: AccessContext;
  readonly #tokens: PlayTokens;
  readonly #keys: KeyChecker;
  readonly #keyIds = new Map<Publisher, string>();
  #current: { readonly policy: IndexedPolicy; readonly rulesFor: (path: string) => AppRules } | undefined;

  constructor(node: AccessContext) {
    this.#node = node;
    this.#tokens = new PlayTokens(node.secrets);
    this.#keys = new KeyChecker(node.bus, node.secrets);
    this.webhooks = new WebhookCaller(node.log);
    node.policy.on('change', (policy, changes) => {
      this.#current = { policy, rulesFor: compileRules(policy, node.settings) };
      if (changes.some(({ collection }) => collection === 'revokedKeys')) this.#closeRevoked([...this.#keyIds]);
    });
  }

  rulesFor(path: string): AppRules {
    return this.#require().rulesFor(path);
  }

  /**
   * Clients log in only once they have been refused at `connect`, and one with no password then gives up. No stream is
   * named yet, so an app must ask for this, and encoders are told from players by what they call themselves.
   */
  async checkLogin(request: {
    readonly app: string;
    readonly properties: Readonly<Record<string, unknown>>;
  }): Promise<void> {
    const { app, properties } = request;
    const isEncoder = typeof properties.flashVer === 'string' && properties.flashVer.startsWith('FMLE/');
    const wantsLogin = this.#current?.rulesFor(app.replace(/^\/+|\?.*/gs, '')).publishAuth === 'password';
    await this.#keys.logins.authenticate(request, { required: wantsLogin && isEncoder && !app.includes(KEY_PREFIX) });
  }

  /** Resolves to the path to publish under. */
  async admitPublisher(publisher: Publisher): Promise<string> {
    // Some encoders have one field for the key, and it then takes the place of the name.
    const keyAsName = publisher.path.split('/').find((segment) => segment.startsWith(KEY_PREFIX));
    const given = keyAsName ?? publisher.query.get('key');
    const key = given?.startsWith(KEY_PREFIX) ? await this.#keys.prove(given) : await this.#keys.loginOf(publisher);
    const path = keyAsName && key ? key.path : publisher.path;

    this.#checkAddress(publisher, path);
    if (key && key.path !== path) throw new Refusal('the publish key is for another stream');
    const { publishAuth } = this.rulesFor(path);
    if (!key && publishAuth !== 'open') {
      if (given) throw new Refusal('the publish key is not valid');
      const orLogIn = publishAuth === 'password' ? ", or log in (authmod=adobe) with the key's id and the key" : '';
      throw new Refusal(`publishing here needs a key: add ?key=… to the stream name${orLogIn}`);
    }
    if (key) this.#endOnRevocation(publisher, key.id);
    return this.#askWebhook(publisher, path);
  }

  /** Resolves to the path to play. It asks nothing of control. */
  async admitViewer(viewer: Applicant): Promise<string> {
    await this.checkViewer(viewer);
    return this.#askWebhook(viewer, viewer.path);
  }

  /** The checks that need nobody else. Resolves to a quick test of whether they would still pass, for a viewer who makes many requests. */
  async checkViewer(viewer: Pick<Applicant, 'role' | 'address' | 'path' | 'query'>): Promise<() => boolean> {
    const { path } = viewer;
    const rules = this.rulesFor(path);
    const current = this.#current;
    const areRulesSame = () => this.#current === current || this.rulesFor(path) === rules;
    this.#checkAddress(viewer, path);
    if (rules.playAuth === 'open') return areRulesSame;
    const token = viewer.query.get('token');
    if (!token) throw new Refusal('playing this stream needs a token: add ?token=… to its address');
    const verdict = await this.#tokens.check(token, path, this.#require().policy);
    if ('problem' in verdict) throw new Refusal(verdict.problem);
    return () => areRulesSame() && verdict.holds(this.#require().policy);
  }

  #require() {
    if (!this.#current) throw new Refusal('this node has not yet joined the cluster', { reason: 'unavailable' });
    return this.#current;
  }

  #checkAddress({ role, address }: Pick<Applicant, 'role' | 'address'>, path: string): void {
    if (!this.rulesFor(path).admits(role, address)) {
      throw new Refusal(`the address ${address} may not ${HOOKS[role].event} here`);
    }
  }

  #endOnRevocation(publisher: Publisher, keyId: string): void {
    this.#keyIds.set(publisher, keyId);
    publisher.onClose(() => this.#keyIds.delete(publisher));
    // It may have been revoked while control's answer was on its way.
    this.#closeRevoked([[publisher, keyId]]);
  }

  #closeRevoked(publishers: readonly (readonly [Publisher, string])[]): void {
    const { revokedKeys } = this.#require().policy.lists;
    for (const [publisher, id] of publishers) {
      if (revokedKeys.get(id)) publisher.close(new Refusal('the publish key has been revoked'));
    }
  }

  async #askWebhook(client: Applicant, asked: string): Promise<string> {
    // Paths are shown in lists and logs.
    if (hideSecrets(asked) !== asked) {
      throw new Refusal('the stream path holds a key or a token', { reason: 'invalid' });
    }
    const { webhooks } = this.rulesFor(asked);
    const { admit, done, event } = HOOKS[client.role];
    const call = { node: this.#node.id, path: asked, client };
    const [admitUrl, doneUrl] = [webhooks[admit], webhooks[done]];
    const path = admitUrl ? await this.webhooks.admit(admitUrl, webhooks, { ...call, event }) : asked;
    // nginx-rtmp ends with the name that the client gave, by which backends free a stream key.
    const ending = { ...call, path: webhooks.format === 'nginx' ? asked : path, event: `${event}_done` as const };
    // Even if the cluster then refuses the client, so that a backend that counts sees every yes end.
    if (doneUrl) client.onClose(() => this.webhooks.tell(doneUrl, webhooks, ending));
    return path;
  }
}
