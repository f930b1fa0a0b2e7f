import { messages } from '@headwater/cluster';
import type { ClaimRequest, NodeContext } from '@headwater/node';
import { Backoff, messageOf, RetryLog, WakeTimer } from '@headwater/runtime';
import { type Link, type Publisher, Refusal, StatusError, toError } from '@headwater/server';
import { FailedNodes } from './failed-nodes.ts';
import { untilDisowned } from './ownership.ts';

/** A new publish is refused if no origin has taken it by then. One that is live never stops trying. */
const FIRST_PUSH_MS = 3000;
/** The pause before a move that follows another at once, so that a link that always breaks is no busy loop. */
const SETTLED_MS = 1000;

interface Accepted {
  readonly link: Link;
  readonly origin: string;
  readonly epoch: number;
}

/** Carries one encoder's publish to an origin, and on to another whenever that one dies or drains. */
export class Push {
  readonly #node: NodeContext;
  readonly #publisher: Publisher;
  readonly #wakeTimer: WakeTimer;
  readonly #failedNodes = new FailedNodes();
  #terms: ClaimRequest;
  #accepted: Accepted | undefined;
  /** Why the last origin that was tried did not take the publish. */
  #failure: unknown;

  constructor(node: NodeContext, publisher: Publisher, terms: ClaimRequest) {
    this.#node = node;
    this.#publisher = publisher;
    this.#terms = terms;
    this.#wakeTimer = new WakeTimer(publisher.signal);
  }

  /** Finds an origin that wins the path, and resolves to the epoch. Rejects with a `Refusal`. */
  async acquire(): Promise<number> {
    const accepted = await this.#findOrigin(performance.now() + FIRST_PUSH_MS);
    this.#accepted = accepted;
    this.#publisher.onClose(() => this.#accepted?.link.close());
    return accepted.epoch;
  }

  /** Sends the stream until the publisher closes. Call it once the publisher is live. */
  async run(): Promise<void> {
    const publisher = this.#publisher;
    const { server, log } = this.#node;
    const { path, publishId } = this.#terms;
    const backoff = new Backoff(20, SETTLED_MS);
    try {
      while (this.#accepted && !publisher.closed) {
        const { link, origin, epoch } = this.#accepted;
        const startedMs = performance.now();
        log.info({ path, session: publishId, origin, epoch }, 'push started');
        link.send(server.hub.openStream(path));
        const reason = await this.#reasonToMove(this.#accepted);
        if (publisher.closed) return;
        log.warn({ path, session: publishId, origin }, `push must move: ${reason}`);

        if (performance.now() - startedMs > SETTLED_MS) backoff.reset();
        else await this.#wakeTimer.sleep(backoff.nextMs());
        this.#failedNodes.add(origin);
        this.#terms = { ...this.#terms, highestEpoch: epoch, resuming: true, replace: false };
        this.#accepted = await this.#findOrigin(Number.POSITIVE_INFINITY);
        // Only now, so that a draining origin carries the stream until the very moment that another has it.
        link.close();
        publisher.goLive(this.#accepted.epoch);
      }
    } catch (error) {
      publisher.close(toError(error));
    } finally {
      this.#accepted?.link.close();
    }
  }

  async #reasonToMove({ link, epoch }: Accepted): Promise<string> {
    const done = new AbortController();
    return Promise.race([
      link.closed.then((error) => error?.message ?? 'the link was closed'),
      link.askedToMove.then(() => 'the origin is draining'),
      untilDisowned(this.#node, { path: this.#terms.path, epoch }, done.signal).then(
        () => 'the origin has lost its claim',
      ),
    ]).finally(() => done.abort());
  }

  async #findOrigin(deadlineMs: number): Promise<Accepted> {
    const backoff = new Backoff(50, 1000);
    const retryLog = new RetryLog(this.#node.log.child({ path: this.#terms.path }), 'an origin');
    for (;;) {
      this.#publisher.signal.throwIfAborted();
      try {
        return await this.#offer();
      } catch (cause) {
        if (cause instanceof Refusal) throw cause;
        if (performance.now() > deadlineMs) {
          throw new Refusal(`no origin can take the publish: ${messageOf(cause)}`, { reason: 'unavailable', cause });
        }
        if (!this.#publisher.closed) retryLog.failed(cause);
      }
      await this.#wakeTimer.sleep(backoff.nextMs());
    }
  }

  async #offer(): Promise<Accepted> {
    const { bus, region, links } = this.#node;
    const { node } = await messages.choose.send(
      bus,
      { role: 'origin', region, avoid: this.#failedNodes.list() },
      { timeoutMs: 500 },
    );
    if (!node) {
      // One that has failed us is better than none.
      this.#failedNodes.clear();
      throw this.#failure ?? new Error('no origin is ready');
    }

    this.#terms = { ...this.#terms, attempt: this.#terms.attempt + 1 };
    const { path, ...push } = this.#terms;
    const { signal } = this.#publisher;
    signal.throwIfAborted();
    const link = links.open(node, { path, push });
    const abandon = () => link.close();
    signal.addEventListener('abort', abandon);
    try {
      const epoch = await link.offer();
      this.#failure = undefined;
      return { link, origin: node.id, epoch };
    } catch (error) {
      link.close();
      if (isTaken(error)) throw new Refusal('the stream is already being published', { reason: 'taken', cause: error });
      this.#failedNodes.add(node.id);
      this.#failure = error;
      throw error;
    } finally {
      signal.removeEventListener('abort', abandon);
    }
  }
}

function isTaken(error: unknown): boolean {
  return error instanceof StatusError && error.code === 'NetStream.Publish.BadName';
}
