import type { BaichuanPacket, DemuxerStats, InfoPacket } from '@headwater/baichuan';
import { describeTrack, type Frame, type TrackDescription } from '@headwater/media';

interface TrackStats {
  description?: TrackDescription;
  frames: number;
  keyframes: number;
  lastMs: number;
}

/** Counts what a remux finds, and formats the report. */
export class RemuxReport {
  readonly #video: TrackStats = { frames: 0, keyframes: 0, lastMs: 0 };
  readonly #audio: TrackStats = { frames: 0, keyframes: 0, lastMs: 0 };
  #info: InfoPacket | undefined;

  add(packets: readonly BaichuanPacket[], frames: readonly Frame[]): void {
    this.#info ??= packets.find((packet) => packet.kind === 'info');
    for (const frame of frames) {
      const track = frame.kind === 'video' ? this.#video : this.#audio;
      track.description ??= describeTrack(frame);
      track.lastMs = frame.timestampMs;
      if (!frame.header) track.frames++;
      if (frame.keyframe) track.keyframes++;
    }
  }

  describeFound(): string[] {
    const info = this.#info;
    return [
      `info: ${info ? `${info.width}x${info.height}, camera time ${info.startTime}` : 'none'}`,
      `video: ${describeVideo(this.#video)}`,
      `audio: ${describeAudio(this.#audio)}`,
    ];
  }

  describeSkipped({ skippedBytes, truncatedPackets, droppedPictures }: DemuxerStats, unusablePackets: number): string {
    const cutShort = `${count(truncatedPackets, 'packet')} cut short`;
    const undecodable = count(droppedPictures + unusablePackets, 'undecodable packet');
    return `skipped: ${count(skippedBytes, 'byte')}, ${cutShort}, ${undecodable}`;
  }
}

function describeVideo({ description, frames, keyframes, lastMs }: TrackStats): string {
  if (frames === 0) return 'none';
  const { codec = 'unknown', width = '?', height = '?' } = description ?? {};
  return `${codec} ${width}x${height}, ${count(frames, 'frame')} (${count(keyframes, 'keyframe')}), last at ${lastMs} ms`;
}

function describeAudio({ description, frames, lastMs }: TrackStats): string {
  if (frames === 0) return 'none';
  const { codec = 'unknown', sampleRate = '?' } = description ?? {};
  const name = codec === 'ulaw' ? 'adpcm as G.711' : codec;
  return `${name} ${sampleRate} Hz, ${count(frames, 'frame')}, last at ${lastMs} ms`;
}

function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}
