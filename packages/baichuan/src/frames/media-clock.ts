/** A longer step forward is a new clock, unless the sound in between lasted as long. */
const MAX_STEP_MS = 5000;
/** A shorter step back is jitter: time stands still until the camera has caught up. */
const JITTER_MS = 500;
/** Sound that is further behind the picture has paused, and starts again at the picture's time. */
const PAUSE_MS = 1000;
/** Sound is moved once it has been further than this from the picture for a whole window. */
const TOLERANCE_MS = 60;
const WINDOW_MS = 2000;

/**
 * Puts pictures and sound on one time that starts at 0 and never steps back.
 *
 * Sound has no timestamps, so its samples are counted. The count drifts from the picture's clock, and packets get
 * lost. Squeezing timestamps would not help a player that counts samples too, so sound that is late gets a gap and
 * sound that is early loses a packet.
 */
export class MediaClock {
  #wireUs: number | undefined;
  /** Where the last picture fell, and the time it was given, which is later if it fell back. */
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

  /** Sound arrives in bursts, so only an error that the whole window agrees on is real. */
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
