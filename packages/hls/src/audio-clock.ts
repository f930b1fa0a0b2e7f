import type { Frame } from '@headwater/media';
import { statedSamples } from './audio-packet.ts';
import { samplesIn, type Track } from './track.ts';

/** All that an `AudioClock` remembers. Each segment mark carries it, so that other nodes place packets alike. */
export interface AudioClockState {
  /** Where the next packet belongs, in samples. NaN before the first. */
  readonly position: number;
  /** The sound has stopped, and silence takes its place until it returns. */
  readonly isPadding: boolean;
  /** How far behind the pictures the sound has lately arrived. */
  readonly lagMs: number;
  /** How early packets have lately been stamped. One that is as much late does not follow a hole. */
  readonly jitterMs: number;
}

/** How far silence stays behind the pictures, so that it does not take the place of sound that is merely late. */
export interface Patience {
  readonly beforePaddingMs: number;
  readonly whilePaddingMs: number;
}

export const NEW_CLOCK: AudioClockState = { position: Number.NaN, isPadding: false, lagMs: 0, jitterMs: 0 };
/** Players wait for the sound, and those with low latency have only a second in hand. */
export const LIVE_PATIENCE: Patience = { beforePaddingMs: 800, whilePaddingMs: 250 };

/** A difference this small between timestamps and the sample count is rounding or jitter, and is not corrected. */
const TOLERANCE_MS = 10;
/** If the sample count falls further than this behind the timestamps, sound is missing. */
const HOLE_MS = 35;
/** The first packet may come this long after the start without silence before it. */
const FIRST_HOLE_MS = 100;
/** If the sample count runs further than this ahead of the timestamps, packets are dropped. */
const SURPLUS_MS = { sound: 300, silence: 60 };
/** The fastest correction, 0.2%. Over one part it stays under the 1 ms at which browsers splice audio. */
const MAX_SLEW = 1 / 500;
const LAG = { maxMs: 3000, keptPerPacket: 0.995 };
const JITTER = { maxMs: 60, forgottenPerPacketMs: 0.02 };

/**
 * Places audio packets by counting samples, since timestamps in whole milliseconds would leave a gap or an overlap at
 * each packet. The count is slowly corrected towards the timestamps, so a fast or slow sample clock does not drift from
 * the video. Holes are filled with silence, because browsers close them up and then play the sound early.
 */
export class AudioClock {
  /** What the last call of `pad`, `fill` or `place` added: from `start`, so many silent packets and then a real one's samples. */
  start = 0;
  silences = 0;
  samples = 0;
  /** Whether that begins after a hole which could not be filled. */
  followsGap = false;

  readonly #patience: Patience;
  readonly #startMs: number;
  #position: number;
  #isPadding: boolean;
  #lagMs: number;
  #jitterMs: number;
  /** The times of the last picture, and of the last packet that was placed. */
  #pictureMs = Number.NaN;
  #packetMs = Number.NaN;

  /** `startMs` is where the sound should begin, if it has not yet. */
  constructor(state = NEW_CLOCK, startMs = 0, patience = LIVE_PATIENCE) {
    this.#patience = patience;
    this.#startMs = startMs;
    this.#position = state.position;
    this.#isPadding = state.isPadding;
    this.#lagMs = state.lagMs;
    this.#jitterMs = state.jitterMs;
  }

  get state(): AudioClockState {
    return { position: this.#position, isPadding: this.#isPadding, lagMs: this.#lagMs, jitterMs: this.#jitterMs };
  }

  /** Call it for each picture. True if the sound has stopped, and silence is due. */
  pad(track: Track | undefined, pictureMs: number): boolean {
    this.#pictureMs = pictureMs;
    if (pictureMs - this.#packetMs < this.#patience.whilePaddingMs) return false;
    const patienceMs = this.#isPadding ? this.#patience.whilePaddingMs : this.#patience.beforePaddingMs;
    return this.fill(track, pictureMs - this.#lagMs - patienceMs);
  }

  /** True if any silence is needed to reach this time. */
  fill(track: Track | undefined, untilMs: number, minPackets = 0): boolean {
    if (!track?.silence) return false;
    const { silence, timescale } = track;
    const from = Number.isNaN(this.#position) ? samplesIn(this.#startMs, track) : this.#position;
    const count = Math.max(Math.floor(((untilMs * timescale) / 1000 - from) / silence.samples), minPackets);
    if (count <= 0) return false;
    this.#isPadding = true;
    this.#position = from + count * silence.samples;
    this.followsGap = false;
    this.silences = count;
    this.start = from;
    return true;
  }

  /** False if the packet must be left out. */
  place(track: Track, packet: Frame): boolean {
    const { timestampMs } = packet;
    const samples = track.packetSamples || statedSamples(packet);
    const samplesPerMs = track.timescale / 1000;
    const stamped = Math.round(timestampMs * samplesPerMs);
    const behindMs = (stamped - this.#position) / samplesPerMs;
    this.#lagMs = Math.min(Math.max(this.#pictureMs - timestampMs || 0, this.#lagMs * LAG.keptPerPacket), LAG.maxMs);
    if (samples === 0 || behindMs < -(this.#isPadding ? SURPLUS_MS.silence : SURPLUS_MS.sound)) return false;

    this.samples = samples;
    this.#packetMs = timestampMs;
    this.#isPadding = false;
    if (Number.isNaN(behindMs)) this.#placeFirst(track, stamped);
    else if (behindMs > HOLE_MS + this.#jitterMs) this.#placeAfterHole(track, stamped);
    else this.#placeNext(behindMs);
    return true;
  }

  #placeFirst({ silence, timescale }: Track, stamped: number): void {
    const lateMs = (stamped * 1000) / timescale - this.#startMs;
    const count = silence && lateMs > FIRST_HOLE_MS ? Math.floor((lateMs * timescale) / 1000 / silence.samples) : 0;
    this.followsGap = true;
    this.silences = count;
    this.start = stamped - this.silences * (silence?.samples ?? 0);
    this.#position = stamped + this.samples;
  }

  #placeAfterHole({ silence }: Track, stamped: number): void {
    this.followsGap = !silence;
    this.silences = silence ? Math.round((stamped - this.#position) / silence.samples) : 0;
    this.start = this.followsGap ? stamped : this.#position;
    this.#position = this.start + this.silences * (silence?.samples ?? 0) + this.samples;
  }

  #placeNext(behindMs: number): void {
    this.#jitterMs = Math.min(Math.max(-behindMs, this.#jitterMs - JITTER.forgottenPerPacketMs, 0), JITTER.maxMs);
    const urgency = Math.min(Math.max(Math.abs(behindMs) / TOLERANCE_MS - 1, 0), 1);
    const slew = urgency > 0 ? Math.sign(behindMs) * Math.max(Math.floor(this.samples * MAX_SLEW * urgency), 1) : 0;
    this.followsGap = false;
    this.silences = 0;
    this.start = this.#position;
    this.#position += this.samples + slew;
  }
}
