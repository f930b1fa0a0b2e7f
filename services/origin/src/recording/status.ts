import { announce, type RecordingFailure } from '@headwater/cluster';
import type { NodeContext } from '@headwater/node';
import type { Entry } from './catalog.ts';

/** Tells operators how one stream's recording is doing: once when it fails, and once when it works again. */
export class RecordingStatus {
  readonly #node: Pick<NodeContext, 'id' | 'bus' | 'log'>;
  readonly #path: string;
  readonly #countFailure: () => void;
  #failure: RecordingFailure | undefined;

  constructor(node: Pick<NodeContext, 'id' | 'bus' | 'log'>, path: string, countFailure: () => void) {
    this.#node = node;
    this.#path = path;
    this.#countFailure = countFailure;
  }

  get failure(): RecordingFailure | undefined {
    return this.#failure;
  }

  opened({ id }: Entry): void {
    this.#announce('recording.started', { id });
  }

  finished({ id, bytes, durationMs }: Entry): void {
    this.#node.log.info({ path: this.#path, id, bytes, durationMs }, 'recording finished');
    this.#announce('recording.finished', { id });
  }

  failed(reason: string): void {
    const before = this.#failure;
    this.#failure = { path: this.#path, node: this.#node.id, since: before?.since ?? new Date().toISOString(), reason };
    if (before) return;
    this.#countFailure();
    this.#node.log.error({ path: this.#path }, `recording failed, and will keep trying: ${reason}`);
    this.#announce('recording.failed', { reason });
  }

  working(): void {
    if (!this.#failure) return;
    this.#failure = undefined;
    this.#node.log.info({ path: this.#path }, 'recording recovered');
    this.#announce('recording.recovered', {});
  }

  #announce(type: string, details: { id?: string; reason?: string }): void {
    announce(this.#node.bus, { type, node: this.#node.id, path: this.#path, ...details });
  }
}
