import { type Bus, recordingMessages } from '@headwater/cluster';

const BATCH_MS = 100;
/** Far longer than a push takes to reach its next origin. */
const REMEMBER_MS = 60_000;

/**
 * A push replays its last seconds to a new origin. Origins tell each other how much of each publish is on a disk, so
 * that the next one can skip that. A lost message costs a longer overlap, and never a gap.
 */
export class Handover {
  readonly #bus: Bus;
  /** By publish id, with the one heard of longest ago first. */
  readonly #known = new Map<string, { readonly resumeMs: number; readonly heardMs: number }>();
  readonly #untold = new Map<string, number>();

  constructor(bus: Bus) {
    this.#bus = bus;
    recordingMessages.progress.subscribe(bus, ({ publishes }) => {
      for (const { publishId, resumeMs } of publishes) this.#remember(publishId, resumeMs);
    });
  }

  resumeMsOf(publishId: string): number | undefined {
    return this.#known.get(publishId)?.resumeMs;
  }

  note(publishId: string, resumeMs: number): void {
    if (this.#untold.size === 0) setTimeout(() => this.#tell(), BATCH_MS).unref();
    this.#untold.set(publishId, resumeMs);
  }

  #tell(): void {
    const publishes = [...this.#untold].map(([publishId, resumeMs]) => ({ publishId, resumeMs }));
    this.#untold.clear();
    recordingMessages.progress.publish(this.#bus, { publishes });
  }

  #remember(publishId: string, resumeMs: number): void {
    const heardMs = performance.now();
    this.#known.delete(publishId);
    this.#known.set(publishId, { resumeMs, heardMs });
    for (const [id, old] of this.#known) {
      if (heardMs - old.heardMs < REMEMBER_MS) break;
      this.#known.delete(id);
    }
  }
}
