import { BusError, messages, type Restream } from '@headwater/cluster';
import type { NodeContext } from '@headwater/node';
import { WakeTimer } from '@headwater/runtime';
import { pushTo, type Relay } from '@headwater/server';
import { RelayStatus } from './relay-status.ts';

/** How often a stream's owner asks the origin that has a restream to keep it. */
const ASK_EVERY_MS = 500;
/** That origin lets go when it has not been asked for this long, as by an owner of release 0.1.0, which never asks. */
const KEEP_MS = 3000;
/** An origin that fails to answer this often in a row is taken to have hung. */
const MAX_UNANSWERED = 3;

/** Sends the streams that this origin owns to other services. */
export class Restreams {
  readonly #node: NodeContext;
  readonly #running = new Map<string, RunningRestream>();

  constructor(node: NodeContext) {
    this.#node = node;
    node.policy.on('change', ({ lists }, changes) => {
      for (const { collection, id } of changes) {
        if (collection !== 'restreams') continue;
        const restream = lists.restreams.get(id);
        if (!restream) this.#running.get(id)?.stop();
        else if (node.hub.publisherOf(restream.path)) this.#start(restream);
      }
    });
    node.hub.on('live', (publisher) => {
      const { path } = publisher;
      const own = () => node.policy.current?.lists.restreams.range({ path }) ?? [];
      for (const restream of own()) this.#start(restream);
      publisher.onClose(() => {
        for (const { id } of own()) this.#running.get(id)?.publisherLeft();
      });
    });
  }

  statuses(): RelayStatus[] {
    return [...this.#running.values()].map(({ status }) => status);
  }

  #start(restream: Restream): void {
    if (this.#running.has(restream.id)) return;
    const running = new RunningRestream(this.#node, restream);
    this.#running.set(restream.id, running);
    void running.run(() => this.#running.delete(restream.id));
  }
}

/**
 * One restream on this origin. Its connection is a viewer of the stream, and so stays through the grace period when the
 * encoder drops. If the encoder returns to another origin, this one pulls the stream from there and keeps the
 * connection, for as long as the new owner asks it to. The target sees one unbroken publish.
 */
class RunningRestream {
  readonly status: RelayStatus;
  readonly #node: NodeContext;
  readonly #restream: Restream;
  /** Where calls about it are sent, in place of a node's id. */
  readonly #address: string;
  readonly #stop = new AbortController();
  readonly #timer = new WakeTimer(this.#stop.signal);
  #isKeptElsewhere = false;
  #unanswered = 0;

  constructor(node: NodeContext, restream: Restream) {
    this.#node = node;
    this.#restream = restream;
    this.#address = `restream-${restream.id}`;
    this.status = new RelayStatus(node, 'restream', restream);
  }

  stop(): void {
    this.#stop.abort();
  }

  /** Ends a wait for the next attempt, so that a later publish starts afresh. */
  publisherLeft(): void {
    if (this.status.state === 'failed') this.#timer.wake();
  }

  /** Lasts while this origin owns the stream, or is connected to the target. */
  async run(ended: () => void): Promise<void> {
    while (this.#mayDial) {
      if (await this.#askWhoKeepsIt()) {
        await this.#timer.sleep(ASK_EVERY_MS);
      } else if (this.#mayDial) {
        await this.#pushOnce();
        if (this.#mayDial) await this.#timer.sleep(this.status.retryInMs);
      }
    }
    ended();
    if (this.status.state !== 'idle') this.status.enter('idle');
  }

  /** A draining origin leaves the target to the stream's next owner, which a new connection from here could lock out. */
  get #mayDial(): boolean {
    return this.#isOwner && !this.#node.draining && !this.#stop.signal.aborted;
  }

  get #isOwner(): boolean {
    return this.#node.hub.publisherOf(this.#restream.path) !== undefined;
  }

  /** Whether another origin is connected to the target. */
  async #askWhoKeepsIt(): Promise<boolean> {
    try {
      const options = { node: this.#address, timeoutMs: ASK_EVERY_MS };
      this.#isKeptElsewhere = (await messages.keepRestream.send(this.#node.bus, {}, options)).kept;
      this.#unanswered = 0;
    } catch (error) {
      // While NATS is down, the last answer stands.
      const reason = error instanceof BusError ? error.reason : 'nobody';
      if (reason === 'nobody') this.#isKeptElsewhere = false;
      if (reason === 'timeout') this.#isKeptElsewhere = ++this.#unanswered < MAX_UNANSWERED;
    }
    return this.#isKeptElsewhere;
  }

  async #pushOnce(): Promise<void> {
    const { path, url } = this.#restream;
    const { signal } = this.#stop;
    try {
      this.status.enter('connecting');
      const relay = await pushTo(this.#node, path, url, { signal, slowsPublisher: true });
      this.status.enter('live');
      throw (await this.#keep(relay)) ?? new Error('the target closed the connection');
    } catch (error) {
      if (this.#isOwner && !signal.aborted) this.status.fail(error);
    }
  }

  /** Answers the stream's next owner until the relay closes, and resolves to the cause. */
  async #keep(relay: Relay<unknown>): Promise<Error | undefined> {
    const { bus, hub } = this.#node;
    let wantedMs = performance.now();
    const answer = () => {
      wantedMs = performance.now();
      if (this.#node.draining) relay.close();
      return { kept: !this.#node.draining };
    };
    const stopServing = messages.keepRestream.serve(bus, answer, this.#address);
    const timer = setInterval(() => {
      const isFedByAnother = !this.#isOwner && hub.streams.get(this.#restream.path)?.live;
      if (!isFedByAnother || !bus.connected) wantedMs = performance.now();
      else if (performance.now() - wantedMs > KEEP_MS) relay.close();
    }, ASK_EVERY_MS);
    const error = await relay.closed;
    clearInterval(timer);
    stopServing();
    return error;
  }
}
