import { allowanceMs, type Claim, DEAD_AFTER_MS, digestOf, type NodeStatus, RECOVERY_MS } from '@headwater/cluster';
import {
  type ClaimAttempt,
  type ClaimResult,
  type DirectoryStore,
  type Lookup,
  OUTAGE_GAP_MS,
  type Removed,
} from './store.ts';

interface Entry {
  readonly claim: Claim;
  readonly confirmedMs: number;
}

/** The directory in memory. It describes what is live, so nothing in it needs to survive a restart. */
export class MemoryDirectoryStore implements DirectoryStore {
  readonly #nodes = new Map<string, { status: NodeStatus; seenMs: number }>();
  readonly #entries = new Map<string, Entry>();
  readonly #recoveryMs: number;
  #lastEpoch = 0;
  #sweptMs = Number.NEGATIVE_INFINITY;
  #recoveredAtMs = 0;

  /**
   * `recoveryMs` can be 0 when all nodes run in this process, since no node outlives the store to report its claims.
   */
  constructor(recoveryMs = RECOVERY_MS) {
    this.#recoveryMs = recoveryMs;
  }

  async heartbeat(node: NodeStatus, highestEpoch: number) {
    const nowMs = Date.now();
    const duplicate = (this.#nodes.get(node.id)?.status.startedAtMs ?? 0) > node.startedAtMs;
    if (!duplicate) this.#nodes.set(node.id, { status: node, seenMs: nowMs });
    this.#lastEpoch = Math.max(this.#lastEpoch, highestEpoch);
    return { duplicate, digest: digestOf(this.#entriesOf(node.id).map(({ claim }) => claim)), nowMs };
  }

  async leave(node: string, startedAtMs: number): Promise<Removed> {
    return this.#removeNodes(this.#nodes.get(node)?.status.startedAtMs === startedAtMs ? [node] : []);
  }

  async sweep(): Promise<Removed> {
    const recovering = this.#isRecovering();
    this.#sweptMs = Date.now();
    const known = new Set([...this.#nodes.keys(), ...[...this.#entries.values()].map(({ claim }) => claim.node)]);
    return this.#removeNodes(recovering ? [] : [...known].filter((id) => this.#isDead(id)));
  }

  async startRecovery(): Promise<void> {
    this.#recoveredAtMs = Date.now() + this.#recoveryMs;
  }

  async isRecovering(): Promise<boolean> {
    return this.#isRecovering();
  }

  async nodes(): Promise<NodeStatus[]> {
    return [...this.#nodes.values()].map(({ status }) => status);
  }

  async nodeIds(): Promise<string[]> {
    return [...this.#nodes.keys()];
  }

  async claim({ highestEpoch, resuming, displace, ...wanted }: ClaimAttempt): Promise<ClaimResult> {
    const current = this.#entries.get(wanted.path)?.claim;
    if (current?.publishId === wanted.publishId) {
      if (wanted.attempt === current.attempt && wanted.node === current.node) {
        return { outcome: 'granted', claim: current };
      }
      if (wanted.attempt <= current.attempt) return { outcome: 'held', claim: current };
    } else if (this.#isRecovering() && (current || !resuming)) {
      return { outcome: 'recovering' };
    } else if (current && current.epoch !== displace && !this.#isDead(current.node)) {
      return { outcome: 'held', claim: current };
    }
    this.#lastEpoch = Math.max(this.#lastEpoch + 1, highestEpoch + 1, Date.now() * 1000);
    // With the spread first, V8 would give each claim a hidden class of its own, and slow every sweep.
    const claim = { epoch: this.#lastEpoch, ...wanted };
    this.#put(claim);
    return { outcome: 'granted', claim };
  }

  async release(path: string, epoch: number): Promise<Claim | undefined> {
    const entry = this.#entries.get(path);
    return entry?.claim.epoch === epoch ? this.#remove([entry])[0] : undefined;
  }

  async confirm(claims: readonly Claim[]) {
    const result = { adopted: [] as Claim[], outranking: [] as Claim[] };
    for (const claim of claims) {
      const current = this.#entries.get(claim.path)?.claim;
      if (current && current.epoch > claim.epoch) {
        result.outranking.push(current);
        continue;
      }
      if (current?.epoch !== claim.epoch) result.adopted.push(claim);
      this.#lastEpoch = Math.max(this.#lastEpoch, claim.epoch);
      this.#put(claim);
    }
    return result;
  }

  async prune(node: string, beforeMs: number): Promise<Claim[]> {
    return this.#remove(this.#entriesOf(node).filter(({ confirmedMs }) => confirmedMs < beforeMs));
  }

  async lookup(path: string): Promise<Lookup> {
    const claim = this.#entries.get(path)?.claim;
    return { claim, owner: claim && this.#nodes.get(claim.node)?.status, recovering: this.#isRecovering() };
  }

  async lookupMany(paths: readonly string[]) {
    return { claims: paths.map((path) => this.#entries.get(path)?.claim), recovering: this.#isRecovering() };
  }

  async claims({ prefix, after, limit }: Parameters<DirectoryStore['claims']>[0]): Promise<Claim[]> {
    const start = Buffer.from(after ?? '');
    return [...this.#entries.values()]
      .filter(({ claim }) => claim.path.startsWith(prefix))
      .map(({ claim }) => ({ claim, bytes: Buffer.from(claim.path) }))
      .filter(({ bytes }) => bytes.compare(start) > 0)
      .sort((a, b) => a.bytes.compare(b.bytes))
      .slice(0, limit)
      .map(({ claim }) => claim);
  }

  async countClaims(): Promise<number> {
    return this.#entries.size;
  }

  #isRecovering(): boolean {
    const nowMs = Date.now();
    if (nowMs - this.#sweptMs > OUTAGE_GAP_MS) this.#recoveredAtMs = nowMs + this.#recoveryMs;
    return nowMs < this.#recoveredAtMs;
  }

  #isDead(node: string): boolean {
    const { seenMs = 0, status } = this.#nodes.get(node) ?? {};
    return Date.now() - seenMs > DEAD_AFTER_MS + allowanceMs(status?.roundTripMs);
  }

  #put(claim: Claim): void {
    this.#entries.set(claim.path, { claim, confirmedMs: Date.now() });
  }

  #entriesOf(node: string): Entry[] {
    return [...this.#entries.values()].filter(({ claim }) => claim.node === node);
  }

  #remove(entries: readonly Entry[]): Claim[] {
    for (const { claim } of entries) this.#entries.delete(claim.path);
    return entries.map(({ claim }) => claim);
  }

  #removeNodes(nodes: readonly string[]): Removed {
    for (const id of nodes) this.#nodes.delete(id);
    return { nodes, claims: this.#remove(nodes.flatMap((id) => this.#entriesOf(id))) };
  }
}
