import { messages, type Source } from '@headwater/cluster';
import type { PublishDecision, Publisher } from '@headwater/hub';
import type { Ingest, NodeContext } from '@headwater/node';
import { RelayStatus } from './relay-status.ts';
import { playSource, retryFloorMs } from './source-kinds.ts';

interface Known {
  readonly status: RelayStatus;
  attempt?: AbortController | undefined;
}

const DEMAND_CHECK_MS = 500;
/** The edge whose viewer asked for the source needs a moment to find it and pull. */
const FIRST_VIEWER_MS = 3000;

/** Pulls outside streams in, one attempt each time that control asks and the source's backoff allows. */
export class Sources {
  readonly #node: NodeContext;
  readonly #ingest: Ingest;
  readonly #known = new Map<string, Known>();

  constructor(node: NodeContext, ingest: Ingest) {
    this.#node = node;
    this.#ingest = ingest;
    const start = ({ id }: { id: string }) => {
      const source = node.policy.current?.lists.sources.get(id);
      if (source && !node.draining) void this.#attempt(source);
      return {};
    };
    messages.startSource.serve(node.bus, start, node.id);
    node.policy.on('change', ({ lists }, changes) => {
      for (const { collection, id } of changes) {
        if (collection !== 'sources' || lists.sources.get(id)) continue;
        this.#known.get(id)?.attempt?.abort();
        this.#known.delete(id);
      }
    });
  }

  statuses(): RelayStatus[] {
    return [...this.#known.values()].map(({ status }) => status);
  }

  async #attempt(source: Source): Promise<void> {
    const known: Known = this.#known.get(source.id) ?? { status: new RelayStatus(this.#node, 'source', source) };
    this.#known.set(source.id, known);
    const { status } = known;
    if (known.attempt || status.retryInMs > 0) return;

    const attempt = new AbortController();
    known.attempt = attempt;
    const stopWatching = source.onDemand ? this.#whenUnwatched(source.path, () => attempt.abort()) : undefined;
    try {
      status.enter('connecting');
      await playSource(this.#node, source, {
        signal: attempt.signal,
        admit: (publisher) => this.#claim(publisher, source.path),
        onLive: () => status.enter('live'),
      });
      throw new Error('the source ended its stream');
    } catch (error) {
      if (attempt.signal.aborted || this.#node.draining) status.enter('idle');
      else status.fail(error, retryFloorMs(error));
    } finally {
      stopWatching?.();
      known.attempt = undefined;
    }
  }

  async #claim(publisher: Publisher, path: string): Promise<PublishDecision> {
    const highestEpoch = this.#node.hub.streams.get(path)?.epoch ?? 0;
    const request = { path, publishId: publisher.id, attempt: 0, highestEpoch, resuming: false, replace: false };
    return { epoch: await this.#ingest.acquire(publisher, request), replace: true };
  }

  #whenUnwatched(path: string, stop: () => void): () => void {
    const { hub, settings } = this.#node;
    let wantedUntilMs = 0;
    const timer = setInterval(() => {
      const stream = hub.streams.get(path);
      const nowMs = performance.now();
      if (!stream?.live) wantedUntilMs = nowMs + FIRST_VIEWER_MS;
      else if (stream.isWanted) wantedUntilMs = nowMs + settings.lingerMs;
      else if (wantedUntilMs === 0) wantedUntilMs = nowMs + FIRST_VIEWER_MS;
      else if (nowMs > wantedUntilMs) stop();
    }, DEMAND_CHECK_MS);
    return () => clearInterval(timer);
  }
}
