import { type Frame, payloadOf } from '@headwater/media';
import type { AudioClock } from './audio-clock.ts';
import type { Run, Sample } from './mp4/fragment.ts';
import type { Track } from './track.ts';

/** Bounds the work that one frame can cause. In a longer hole, the last of these lasts for the rest. */
const MAX_SILENT_PACKETS = 1024;

/** Turns one track's packets into runs of samples that lie end to end, with silence where packets are missing. */
export class AudioSamples {
  readonly track: Track;
  readonly #clock: AudioClock;
  #samples: Sample[] = [];
  #startTicks = 0;
  #endTicks = 0;

  constructor(track: Track, clock: AudioClock) {
    this.track = track;
    this.#clock = clock;
  }

  get hasSamples(): boolean {
    return this.#samples.length > 0;
  }

  /** In the publish's time. */
  get endMs(): number {
    return (this.#endTicks * 1000) / this.track.timescale;
  }

  /** Holds on to the packet's data without copying it. */
  add(packet: Frame): void {
    const clock = this.#clock;
    if (!clock.place(this.track, packet)) return;
    this.#addSilences();
    this.#push({ data: payloadOf(packet), isSync: true, compositionTicks: 0, durationTicks: clock.samples });
  }

  /** Call it for each picture, which shows how far the sound should have got. */
  notePicture(timestampMs: number): void {
    if (this.#clock.pad(this.track, timestampMs)) this.#addSilences();
  }

  /** For when no more packets will come. */
  fill(untilMs: number, minPackets = 0): void {
    if (this.#clock.fill(this.track, untilMs, minPackets)) this.#addSilences();
  }

  /** The samples since the last call, in the publish's time plus `shiftTicks`. */
  take(shiftTicks = 0): Run | undefined {
    if (this.#samples.length === 0) return undefined;
    const samples = this.#samples.splice(0);
    return { track: this.track, startTicks: Math.max(this.#startTicks + shiftTicks, 0), samples };
  }

  #addSilences(): void {
    const { start, silences, followsGap } = this.#clock;
    const previous = this.#samples.at(-1);
    if (!previous) this.#startTicks = start;
    // An MP4 run cannot have gaps, so the packet before a gap is lengthened to cover it.
    if (previous && followsGap) previous.durationTicks += Math.max(start - this.#endTicks, 0);
    if (!previous || followsGap) this.#endTicks = start;

    const { silence } = this.track;
    for (let count = 0; silence && count < Math.min(silences, MAX_SILENT_PACKETS); count++) {
      const lengths = count === MAX_SILENT_PACKETS - 1 ? silences - count : 1;
      this.#push({ data: silence.data, isSync: true, compositionTicks: 0, durationTicks: lengths * silence.samples });
    }
  }

  #push(sample: Sample): void {
    this.#samples.push(sample);
    this.#endTicks += sample.durationTicks;
  }
}
