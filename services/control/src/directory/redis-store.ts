import { allowanceMs, type Claim, type NodeStatus } from '@headwater/cluster';
import { Batches } from '../redis/batches.ts';
import type { RedisConnection } from '../redis/connection.ts';
import { type ScriptName, scriptOf } from './redis-scripts.ts';
import type { ClaimAttempt, ClaimResult, DirectoryStore, Lookup, Removed } from './store.ts';

/** A claim as Redis holds it. */
type Row = [path: string, text: string];

function toRow({ path, epoch, node, publishId, attempt }: Claim): Row {
  return [path, `${epoch} ${node} ${publishId} ${attempt}`];
}

function toClaim([path, text]: Row): Claim {
  const [epoch, node = '', publishId = '', attempt] = text.split(' ');
  return { path, node, epoch: Number(epoch), publishId, attempt: Number(attempt) };
}

function toRemoved([nodes, rows]: [string[], Row[]]): Removed {
  return { nodes, claims: rows.map(toClaim) };
}

/** The directory that control's replicas share. */
export class RedisDirectoryStore implements DirectoryStore {
  readonly #redis: RedisConnection;
  readonly #heartbeats = new Batches((beats: (string | number)[][]) =>
    this.#run<[duplicate: number, digest: string, nowMs: number][]>('heartbeats', ...beats.flat()),
  );

  constructor(redis: RedisConnection) {
    this.#redis = redis;
    redis.beforeUse((client, serverId) => client.eval(scriptOf('noteServer'), 0, serverId));
  }

  async heartbeat(node: NodeStatus, highestEpoch: number) {
    const args = [node.id, JSON.stringify(node), node.startedAtMs, highestEpoch, allowanceMs(node.roundTripMs)];
    const [duplicate, digest, nowMs] = await this.#heartbeats.add(args);
    return { duplicate: duplicate === 1, digest: Number(digest), nowMs };
  }

  async leave(node: string, startedAtMs: number): Promise<Removed> {
    // A heartbeat that came first must not bring the node back.
    this.#heartbeats.flush();
    return toRemoved(await this.#run('leave', node, startedAtMs));
  }

  async sweep(): Promise<Removed> {
    this.#heartbeats.flush();
    return toRemoved(await this.#run('sweep'));
  }

  async startRecovery(): Promise<void> {
    await this.#run('startRecovery');
  }

  async isRecovering(): Promise<boolean> {
    return (await this.#run('isRecovering')) === 1;
  }

  async nodes(): Promise<NodeStatus[]> {
    // In small pieces, so that a large cluster's list holds up neither Redis nor the requests behind it.
    const nodes = new Map<string, NodeStatus>();
    let cursor = '0';
    do {
      const [next, fields] = await this.#redis.use((client) => client.hscan('headwater:nodes', cursor, 'COUNT', 50));
      for (let at = 0; at < fields.length; at += 2) {
        nodes.set(fields[at] as string, JSON.parse(fields[at + 1] as string));
      }
      cursor = next;
    } while (cursor !== '0');
    return [...nodes.values()];
  }

  nodeIds(): Promise<string[]> {
    return this.#redis.use((client) => client.hkeys('headwater:nodes'));
  }

  async claim({
    path,
    node,
    publishId,
    attempt,
    highestEpoch,
    resuming,
    displace,
  }: ClaimAttempt): Promise<ClaimResult> {
    const args = [path, node, publishId, attempt, highestEpoch, String(resuming), displace ?? ''];
    const [outcome, row] = await this.#run<[ClaimResult['outcome'], Row]>('claim', ...args);
    return outcome === 'recovering' ? { outcome } : { outcome, claim: toClaim(row) };
  }

  async release(path: string, epoch: number): Promise<Claim | undefined> {
    const row = await this.#run<Row | null>('release', path, epoch);
    return row ? toClaim(row) : undefined;
  }

  async confirm(claims: readonly Claim[]) {
    const [adopted, outranking] = await this.#run<[Row[], Row[]]>('confirm', ...claims.flatMap(toRow));
    return { adopted: adopted.map(toClaim), outranking: outranking.map(toClaim) };
  }

  async prune(node: string, beforeMs: number): Promise<Claim[]> {
    return (await this.#run<Row[]>('prune', node, beforeMs)).map(toClaim);
  }

  async lookup(path: string): Promise<Lookup> {
    const [recovering, row, owner] = await this.#run<[number, Row?, string?]>('lookup', path);
    return { recovering: recovering === 1, claim: row && toClaim(row), owner: owner ? JSON.parse(owner) : undefined };
  }

  async lookupMany(paths: readonly string[]) {
    const [recovering, texts] = await this.#run<[number, (string | null)[]]>('lookupMany', ...paths);
    const claims = paths.map((path, index) => (texts[index] ? toClaim([path, texts[index]]) : undefined));
    return { claims, recovering: recovering === 1 };
  }

  async claims({ prefix, after, limit }: Parameters<DirectoryStore['claims']>[0]): Promise<Claim[]> {
    const isPastPrefix = after !== undefined && Buffer.compare(Buffer.from(after), Buffer.from(prefix)) >= 0;
    return (await this.#run<Row[]>('claims', isPastPrefix ? `(${after}` : `[${prefix}`, prefix, limit)).map(toClaim);
  }

  countClaims(): Promise<number> {
    return this.#redis.use((client) => client.hlen('headwater:claims'));
  }

  #run<Result>(name: ScriptName, ...args: (string | number)[]): Promise<Result> {
    return this.#redis.runScript(`directory_${name}`, () => scriptOf(name), args);
  }
}
