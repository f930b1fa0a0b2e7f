import { type Log, messageOf, RetryLog, WakeTimer } from '@headwater/runtime';
import { announce } from './announce.ts';
import { type Bus, withinTime } from './bus/bus.ts';
import { type ClusterSecrets, WRONG_SECRET } from './credentials/cluster-secret.ts';
import { heartbeat, leave, releasedNodeStarting, report } from './messages/directory.ts';
import { creationTimeOf } from './messages/policy.ts';
import { type Claim, digestOf, HLS_FEATURE, type NodeStatus } from './messages/shapes.ts';
import type { NodePolicy } from './node-policy.ts';
import { allowanceMs, HEARTBEAT_MS } from './timing.ts';

/** A node's own list of the claims that it holds, which the agent keeps in step with control's directory. */
export interface LocalClaims {
  list(): readonly Claim[];
  /** Passes on a claim from the directory, which may have a higher epoch than the node's own for that path. */
  learn(claim: Claim): void;
}

export interface AgentOptions {
  readonly bus: Bus;
  readonly log: Log;
  readonly policy: NodePolicy;
  readonly secrets?: ClusterSecrets;
  status(): Omit<NodeStatus, 'state' | 'roundTripMs' | 'features'>;
}

/** Short, with a quick retry, so that one hung control replica cannot make a node miss three heartbeats in a row. */
const BEAT_TIMEOUT_MS = 600;
const RETRY_MS = 150;
/** Keeps a page under NATS's 1 MiB message limit, with paths of several times the default `limits.pathBytes`. */
const CLAIMS_PER_PAGE = 200;
/** By then every control replica has a node that was starting on its list, and a heartbeat has brought that news. */
const LISTED_WITHIN_MS = 3 * HEARTBEAT_MS;
/** A longer time without an accepted heartbeat is more than one slow or wrong replica can cause. */
const BREAK_MS = 2 * HEARTBEAT_MS;

/**
 * Keeps control up to date about one node: sends heartbeats, and all of the node's claims whenever control's differ.
 */
export class Agent {
  /** Resolves when control first knows the node as ready. */
  readonly registered: Promise<void>;
  readonly #options: AgentOptions;
  readonly #retryLog: RetryLog;
  readonly #wakeTimer = new WakeTimer();
  /** Heartbeats that await their reply, or the work that it asked for. */
  readonly #beats = new Set<Promise<void>>();
  #running: Promise<void> | undefined;
  #reporting: Promise<void> | undefined;
  #lastAnsweredBeat = 0;
  #stopped = false;
  #draining = false;
  /** Control lists the node from its first heartbeat, which comes before it has a policy and registers as ready. */
  #isListed = false;
  #isRegistered = false;
  #onRegistered = () => {};
  #acceptedAtMs = Number.NEGATIVE_INFINITY;
  #inTouchSinceMs = 0;
  #neighbours: readonly Pick<NodeStatus, 'host' | 'httpPort'>[] = [];
  #hasWrongSecret = false;
  #highestEpoch = 0;
  #hasReleasedNodes = true;
  #releasedNodeStartedMs = Number.NEGATIVE_INFINITY;

  constructor(options: AgentOptions) {
    this.#options = options;
    this.#retryLog = new RetryLog(options.log, 'control');
    this.registered = new Promise((resolve) => {
      this.#onRegistered = resolve;
    });
    options.bus.onReconnect(() => this.#wakeTimer.wake());
    releasedNodeStarting.subscribe(options.bus, () => {
      this.#releasedNodeStartedMs = performance.now();
    });
  }

  /** A node is ready from its registration until it drains. Live streams do not need control, so losing it changes nothing. */
  get unreadyReason(): string | undefined {
    if (this.#draining) return 'draining';
    if (this.#hasWrongSecret) return WRONG_SECRET;
    return this.#isRegistered ? undefined : (this.#retryLog.description ?? 'not yet registered with control');
  }

  get draining(): boolean {
    return this.#draining;
  }

  /** Whether the cluster may have a node of release 0.1.0: true unless control has said that it has none. */
  get hasReleasedNodes(): boolean {
    return this.#hasReleasedNodes || performance.now() - this.#releasedNodeStartedMs < LISTED_WITHIN_MS;
  }

  /** Whether the last heartbeat was answered. */
  get inTouch(): boolean {
    return this.#isRegistered && this.#retryLog.description === undefined;
  }

  /** The time since control last accepted a heartbeat. */
  get silentMs(): number {
    return performance.now() - this.#acceptedAtMs;
  }

  /** For how long control has accepted heartbeats without a break. 0 if it does not now. */
  get inTouchForMs(): number {
    return this.silentMs > BREAK_MS ? 0 : performance.now() - this.#inTouchSinceMs;
  }

  /** Some other nodes, as control last named them. */
  get neighbours(): readonly Pick<NodeStatus, 'host' | 'httpPort'>[] {
    return this.#neighbours;
  }

  /**
   * Records an epoch for the next heartbeat, so that epochs keep growing even if Redis loses its data and its clock is
   * behind.
   */
  noteEpoch(epoch: number): void {
    this.#highestEpoch = Math.max(this.#highestEpoch, epoch);
  }

  start(localClaims?: LocalClaims): void {
    this.#running = this.#run(localClaims);
  }

  /** Takes the node out of routing. */
  drain(): void {
    this.#draining = true;
    this.#wakeTimer.wake();
  }

  /** Stops the heartbeats, and removes the node from the directory if control can be reached. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#wakeTimer.wake();
    await this.#running;
    if (!this.#isListed) return;
    const { id, startedAtMs } = this.#options.status();
    await leave
      .send(this.#options.bus, { node: id, startedAtMs }, { timeoutMs: BEAT_TIMEOUT_MS })
      .catch(() => undefined);
  }

  async #run(localClaims: LocalClaims | undefined): Promise<void> {
    let dueMs = performance.now();
    for (let number = 1; !this.#stopped; number++) {
      const nowMs = performance.now();
      // Jitter, so that nodes whose replies were delayed together do not stay in step.
      const periodMs = HEARTBEAT_MS * (1 - Math.random() / 10);
      // A heartbeat that is a little late does not put off those after it.
      dueMs = Math.max(Math.min(dueMs, nowMs), nowMs - HEARTBEAT_MS / 2) + periodMs;
      const beat = this.#tryBeat(number, localClaims).finally(() => this.#beats.delete(beat));
      this.#beats.add(beat);
      // Waiting for the reply keeps heartbeats in order, but the next one goes out on time without it.
      await withinTime(beat, 'a heartbeat', dueMs - nowMs).catch(() => undefined);
      await this.#wakeTimer.sleep(dueMs - performance.now());
    }
    await Promise.all(this.#beats);
  }

  async #tryBeat(number: number, localClaims: LocalClaims | undefined): Promise<void> {
    try {
      await this.#beat(localClaims);
      this.#lastAnsweredBeat = Math.max(this.#lastAnsweredBeat, number);
      this.#retryLog.recovered();
    } catch (error) {
      if (number < this.#lastAnsweredBeat) return;
      // One replica with another secret must not take the node out of service while the others accept it.
      if (this.silentMs > BREAK_MS && messageOf(error).includes(WRONG_SECRET)) this.#hasWrongSecret = true;
      // The bus reports its own failures.
      this.#retryLog.failed(error, { quietly: !this.#options.bus.connected });
      this.#wakeTimer.wakeWithin(RETRY_MS);
    }
  }

  async #beat(localClaims: LocalClaims | undefined): Promise<void> {
    const { bus, status, policy, secrets, log } = this.#options;
    const policyVersion = policy.current?.version;
    const state = policyVersion === undefined ? 'starting' : 'ready';
    const node: NodeStatus = {
      state: this.#draining ? 'draining' : state,
      roundTripMs: bus.roundTripMs,
      features: [HLS_FEATURE],
      // Last, since V8 is slow to add fields to an object that starts as a copy.
      ...status(),
    };
    const request = {
      node,
      digest: digestOf(localClaims?.list() ?? []),
      highestEpoch: this.#highestEpoch,
      policyVersion,
      policyLineageMs: creationTimeOf(policy.current),
      secretFingerprint: secrets?.signing.fingerprint,
      secondFingerprint: secrets?.accepted[1]?.fingerprint,
    };
    const reply = await heartbeat.send(bus, request, { timeoutMs: BEAT_TIMEOUT_MS });
    if (reply.duplicate) throw new Error(`another node is running with the id ${node.id}`);
    this.#isListed = true;
    if (this.silentMs > BREAK_MS) this.#inTouchSinceMs = performance.now();
    this.#acceptedAtMs = performance.now();
    if (reply.neighbours?.length) this.#neighbours = reply.neighbours;
    this.#hasWrongSecret = false;
    if (reply.secretFingerprint) secrets?.signWith(reply.secretFingerprint);
    this.#hasReleasedNodes = reply.hasReleasedNodes ?? true;
    if (reply.reportAsOfMs !== undefined) {
      // Control keeps unreported claims whose grant may still be on its way, which takes longer to a far node.
      const asOfMs = Math.max(0, reply.reportAsOfMs - allowanceMs(bus.roundTripMs));
      this.#reporting ??= this.#report(node.id, asOfMs, localClaims).finally(() => {
        this.#reporting = undefined;
      });
      await this.#reporting;
    }

    if (node.state === 'ready' && !this.#isRegistered) {
      this.#isRegistered = true;
      this.#onRegistered();
      log.info({}, 'registered with control');
      announce(bus, { type: 'node.ready', node: node.id });
    }
    // Control names no version while it cannot be sure that its configuration is the latest.
    if (reply.policyVersion !== undefined) {
      const syncing = policy.sync(reply.policyVersion);
      // A node that has a policy goes on with its heartbeats meanwhile. The next one makes it try again.
      if (policy.current) syncing.catch((error) => log.debug({}, `cannot update the policy: ${messageOf(error)}`));
      else await syncing;
    }
    if (state === 'starting') this.#wakeTimer.wakeWithin(policy.current ? 0 : RETRY_MS);
  }

  async #report(node: string, asOfMs: number, localClaims: LocalClaims | undefined): Promise<void> {
    const unsent = [...(localClaims?.list() ?? [])];
    do {
      const claims = unsent.splice(0, CLAIMS_PER_PAGE);
      const page = { node, asOfMs, claims, last: unsent.length === 0 };
      const { outranking } = await report.send(this.#options.bus, page, { timeoutMs: BEAT_TIMEOUT_MS });
      for (const claim of outranking) localClaims?.learn(claim);
    } while (unsent.length > 0);
  }
}
