import type { Frame } from '@headwater/media';
import { statedSamples } from './audio-packet.ts';
import type { Track } from './track.ts';

/** A difference this small between timestamps and the sample count is rounding or jitter, and is not corrected. */
const TOLERANCE_MS = 10;
/** If the sample count falls further than this behind the timestamps, audio is missing and a gap is left. */
const GAP_MS = 120;
/** If the sample count runs further than this ahead of the timestamps, packets are dropped. */
const SURPLUS_MS = 300;
/** The fastest correction, 0.2%. Over one part it stays under the 1 ms at which browsers splice audio. */
const MAX_SLEW = 1 / 500;
/** Inserted silence ends this far behind the video, so that it does not overlap the real audio when that returns. */
const SILENCE_LAG_MS = 250;
const MAX_SILENT_PACKETS = 1024;

/**
 * Places audio packets by counting samples, since timestamps in whole milliseconds would leave a gap or an overlap at
 * each packet. The count is slowly corrected towards the timestamps, so a fast or slow sample clock does not drift from
 * the video. Its whole state is `position` and `isPadding`, which each segment mark carries to other nodes.
 */
export class AudioClock {
  /** Where the next packet belongs, in samples. NaN before the first. */
  position: number;
  /** Where the last packet was placed and its length, both in samples, and whether a gap came before it. */
  start = 0;
  samples = 0;
  followsGap = false;

  /** The sound has stopped, and silence takes its place until it returns. */
  isPadding: boolean;

  constructor(position = Number.NaN, isPadding = false) {
    this.position = position;
    this.isPadding = isPadding;
  }

  /** How many packets of silence, from `start` on, go before this picture or packet. */
  pad({ silence, timescale }: Track, { kind, timestampMs }: Frame): number {
    if (!this.isPadding || !silence) return 0;
    this.isPadding = kind === 'video';
    const untilMs = this.isPadding ? timestampMs - SILENCE_LAG_MS : timestampMs;
    const until = Math.max(Math.round((untilMs * timescale) / 1000), 0);
    const isTooFar = until - this.position > MAX_SILENT_PACKETS * silence.samples;
    if (isTooFar || Number.isNaN(this.position)) this.position = until;
    const count = Math.max(Math.round((until - this.position) / silence.samples), 0);
    this.start = this.position;
    this.position += count * silence.samples;
    return count;
  }

  /** False if the packet must be left out. */
  place(track: Track, packet: Frame): boolean {
    const samples = track.packetSamples || statedSamples(packet);
    const samplesPerMs = track.timescale / 1000;
    const stamped = Math.round(packet.timestampMs * samplesPerMs);
    const behindMs = (stamped - this.position) / samplesPerMs;
    if (samples === 0 || behindMs < -SURPLUS_MS) return false;

    this.followsGap = Number.isNaN(behindMs) || behindMs > GAP_MS;
    this.start = this.followsGap ? stamped : this.position;
    this.samples = samples;
    const urgency = this.followsGap ? 0 : Math.min(Math.max(Math.abs(behindMs) / TOLERANCE_MS - 1, 0), 1);
    const slew = urgency > 0 ? Math.sign(behindMs) * Math.max(Math.floor(samples * MAX_SLEW * urgency), 1) : 0;
    this.position = this.start + samples + slew;
    return true;
  }
}
