import { createFrame } from '@headwater/media';
import type { Batch } from './batch.ts';
import { defaultTracks } from './rendition.ts';
import { Stream } from './stream.ts';

const OPTIONS = { gopBytes: 1_000_000, gopMs: 30_000, windowMs: 0, windowBytes: 0, graceMs: 15_000 };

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

export function createStream(options = {}, renditions?) {
  const stream = new Stream('live/show', { ...OPTIONS, ...options }, renditions);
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
      const send = (text: string, payloadBytes?: number) => {
        const list = frames(text, payloadBytes);
        feed.write({ publishId, epoch, sequence, headers: [], frames: list });
        sequence += list.length;
      };
      return { ...feed, send };
    },
    watch(selection = defaultTracks) {
      const viewer = { backlogBytes: 0, writes: [], ends: [], write: (chunk) => viewer.writes.push(chunk) };
      const ended = (error) => {
        viewer.ends.push(error);
        watch.close();
      };
      const watch = stream.watch(viewer, format, selection, { started() {}, ended });
      return Object.assign(viewer, { watch });
    },
    follow(from) {
      const follower = {
        backlogBytes: 0,
        ended: false,
        batches: [] as Batch[],
        write: (batch) => follower.batches.push(batch),
      };
      stream.follow(follower, from, () => Object.assign(follower, { ended: true }));
      const got = () =>
        follower.batches.map(
          (batch) => `${batch.sequence}: ${[...batch.headers, ...batch.frames].map(nameOf).join(' ')}`,
        );
      return Object.assign(follower, { got });
    },
  };
}
