import { createFrame } from '@headwater/media';
import { vi } from 'vitest';
import type { Batch } from './batch.ts';
import { defaultTracks } from './serializer.ts';
import { Stream } from './stream.ts';

const OPTIONS = {
  gopBytes: 1_000_000,
  gopMs: 30_000,
  windowMs: 0,
  windowBytes: 0,
  graceMs: 15_000,
  dropGraceMs: 15_000,
};

/** `K40` is a keyframe at 40 ms, `p` another picture, `a` audio, `V` and `A` headers; `K40/1` is on track 1. */
export function frames(text: string, payloadBytes = 8) {
  return text.split(' ').map((word) => {
    const [, letter, time, track] = /^(\w)(\d*)(?:\/(\d+))?$/.exec(word);
    const isAudio = letter.toLowerCase() === 'a';
    return createFrame({
      kind: isAudio ? 'audio' : 'video',
      codec: isAudio ? 'aac' : 'h264',
      track: Number(track ?? 0),
      timestampMs: Number(time),
      keyframe: letter === 'K',
      header: 'VA'.includes(letter) ? 'config' : undefined,
      payload: Buffer.alloc(payloadBytes, Number(time)),
    });
  });
}

export function nameOf({ kind, header, keyframe, timestampMs, track }): string {
  const letter = header ? kind[0].toUpperCase() : kind === 'audio' ? 'a' : keyframe ? 'K' : 'p';
  return `${letter}${header ? '' : timestampMs}${track ? `/${track}` : ''}`;
}

export function createStream(options = {}, serializers?) {
  const stream = new Stream('live/show', { ...OPTIONS, ...options }, serializers);
  let encodings = 0;
  const format = {
    key: 'names',
    encode(list) {
      encodings++;
      return list.map(nameOf).join(' ');
    },
  };

  return {
    stream,
    encodings: () => encodings,
    publish(publishId = 'one', epoch = 1) {
      const feed = stream.openFeed();
      let sequence = 0;
      let nowMs = 0;
      const sendFrames = (list) => {
        feed.write({ publishId, epoch, sequence, headers: [], frames: list });
        sequence += list.length;
      };
      const send = (text: string, payloadBytes?: number) => sendFrames(frames(text, payloadBytes));
      /** The same, with each frame arriving at its own time on the fake clock. */
      const sendLive = (text: string) => {
        for (const frame of frames(text)) {
          vi.advanceTimersByTime(Math.max(frame.timestampMs - nowMs, 0));
          nowMs = Math.max(frame.timestampMs, nowMs);
          sendFrames([frame]);
        }
      };
      return Object.assign(feed, { send, sendFrames, sendLive });
    },
    watch(tracks = defaultTracks, options = {}) {
      const viewer = { backlogBytes: 0, writes: [], ends: [], gaps: [], write: (chunk) => viewer.writes.push(chunk) };
      const reader = stream.read(viewer, {
        kind: 'viewer',
        from: 'gop',
        whenBehind: 'shed',
        format,
        tracks,
        onEnd: (error) => viewer.ends.push(error),
        onGap: (gap) => viewer.gaps.push(gap),
        ...options,
      });
      return Object.assign(viewer, { reader });
    },
    follow(from, options = {}) {
      const follower = {
        backlogBytes: 0,
        isOffline: false,
        ends: [],
        gaps: [],
        batches: [] as Batch[],
        write: (batch) => follower.batches.push(batch),
      };
      stream.read(follower, {
        kind: 'link',
        from,
        whenBehind: 'wait',
        onOffline: () => Object.assign(follower, { isOffline: true }),
        onEnd: (error) => follower.ends.push(error),
        onGap: (gap) => follower.gaps.push(gap),
        ...options,
      });
      const got = () =>
        follower.batches.map(
          (batch) => `${batch.sequence}: ${[...batch.headers, ...batch.frames].map(nameOf).join(' ')}`,
        );
      return Object.assign(follower, { got });
    },
  };
}
