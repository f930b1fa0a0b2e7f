/** A longer step forward means that the camera's clock was reset, unless as much audio arrived in between. */
const MAX_STEP_MS = 5000;
/** A shorter step back is jitter: the timestamp is held until the camera's clock has caught up. */
const JITTER_MS = 500;
/** Audio that is further than this behind the video is taken to have paused, and restarts at the video's time. */
const PAUSE_MS = 1000;
/** Audio is realigned once it has been further than this from the video for a whole window. */
const TOLERANCE_MS = 60;
const WINDOW_MS = 2000;

/**
 * Gives video and audio timestamps on one timeline that starts at 0 and never steps back.
 *
 * Audio packets have no timestamps, so their samples are counted. That count drifts from the video clock, and packets
 * get lost. Adjusting timestamps would not help a player that also counts samples, so late audio gets a gap and early
 * audio loses a packet.
 */
export class MediaClock {
  #wireUs: number | undefined;
  /**
   * The last picture's time by the camera's clock, and the timestamp it was given, which is later after a step back.
   */
  #fellAtMs = 0;
  #pictureMs = 0;
  #stepMs = 40;
  #soundEndMs: number | undefined;
  /** How much sound is still to be left out. */
  #surplusMs = 0;
  #window = { endMs: 0, leastLeadMs: 0, mostLeadMs: 0 };

  placePicture(timestampUs: number): number {
    if (this.#wireUs === undefined) {
      this.#fellAtMs = this.#soundEndMs ?? 0;
    } else {
      // A signed 32-bit difference undoes the wrap.
      this.#advance(((timestampUs - this.#wireUs) | 0) / 1000);
    }
    this.#wireUs = timestampUs;
    this.#pictureMs = Math.max(this.#pictureMs, this.#fellAtMs);
    this.#alignSound();
    return this.#pictureMs;
  }

  /** When a packet of sound starts; undefined if it must be left out. */
  placeSound(durationMs: number): number | undefined {
    if (this.#surplusMs > durationMs / 2) {
      this.#surplusMs -= durationMs;
      return undefined;
    }
    if (this.#soundEndMs === undefined || this.#pictureMs - this.#soundEndMs > PAUSE_MS) {
      this.#soundEndMs = this.#pictureMs;
      this.#openWindow(0);
    }
    const startMs = this.#soundEndMs;
    this.#soundEndMs += durationMs;
    return startMs;
  }

  #advance(stepMs: number): void {
    const heardMs = (this.#soundEndMs ?? 0) - this.#fellAtMs;
    const isSameClock = stepMs > -JITTER_MS && stepMs <= Math.max(MAX_STEP_MS, heardMs + PAUSE_MS);
    this.#fellAtMs += isSameClock ? stepMs : Math.max(this.#stepMs, heardMs);
    if (stepMs > 0 && stepMs < PAUSE_MS) this.#stepMs = stepMs;
  }

  /** Audio arrives in bursts, so an offset is corrected only if it lasted for the whole window. */
  #alignSound(): void {
    if (this.#soundEndMs === undefined) return;
    const window = this.#window;
    const leadMs = this.#soundEndMs - this.#surplusMs - this.#pictureMs;
    window.leastLeadMs = Math.min(window.leastLeadMs, leadMs);
    window.mostLeadMs = Math.max(window.mostLeadMs, leadMs);
    if (this.#pictureMs < window.endMs) return;
    if (window.leastLeadMs > TOLERANCE_MS) this.#surplusMs += window.leastLeadMs;
    else if (window.mostLeadMs < -TOLERANCE_MS && leadMs > -PAUSE_MS) this.#soundEndMs -= window.mostLeadMs;
    this.#openWindow(this.#soundEndMs - this.#surplusMs - this.#pictureMs);
  }

  #openWindow(leadMs: number): void {
    this.#window = { endMs: this.#pictureMs + WINDOW_MS, leastLeadMs: leadMs, mostLeadMs: leadMs };
  }
}
