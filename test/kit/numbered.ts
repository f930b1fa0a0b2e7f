/** A publisher whose every frame carries its number, and a viewer who can therefore tell exactly what it missed. */
import type { FlvTag } from '@headwater/media';
import { encodeFrames } from '@headwater/rtmp';
import { openRtmp, type PeerOptions } from './rtmp-peer.ts';
import { waitFor } from './wait.ts';

export const FPS = 30;
export const GOP = 30;

/** Baseline H.264, 1280x720; and AAC at 44.1 kHz in stereo. */
const VIDEO_HEADER = Buffer.from(
  '17000000000142c01fffe100176742c01fda014016ec0440000003004000000f03c60ca801000468ce0fc8',
  'hex',
);
/** The record inside a header for the same codec at 640x360. */
export const OTHER_SIZE = Buffer.from(
  '0142c01effe100196742c01ed900a02ff97011000003000100000300320f162e4801000568cb83cb20',
  'hex',
);
const AUDIO_HEADER = Buffer.from('af001210', 'hex');
const LABEL_AT = 16;

export interface NumberedFrame {
  readonly kind: 'audio' | 'video';
  /** Tells publishers apart. */
  readonly label: string;
  readonly number: number;
  readonly keyframe: boolean;
  readonly timestampMs: number;
  readonly arrivedMs: number;
}

function body(kind: 'audio' | 'video', label: string, number: number, bytes: number, keyframe = false): Buffer {
  const data = Buffer.alloc(bytes, ' ');
  if (kind === 'audio') {
    data.write('af01', 'hex');
  } else {
    data.write(keyframe ? '1701000000' : '2701000000', 'hex');
    data.writeUInt32BE(bytes - 9, 5);
    data.write(keyframe ? '6588' : '419a', 9, 'hex');
  }
  data.write(`${label} ${number}`, LABEL_AT);
  return data;
}

/** The headers, and then the picture and the audio packet with this number. */
export function numberedTags(number: number, label = 'main', frameBytes = 2000, gop = GOP): FlvTag[] {
  const timestampMs = Math.round(number * (1000 / FPS));
  const headers = number === 0 ? [VIDEO_HEADER, AUDIO_HEADER] : [];
  const picture = body('video', label, number, frameBytes, number % gop === 0);
  const bodies = [...headers, picture, body('audio', label, number, 64)];
  return bodies.map((data, index) => ({ kind: index % 2 === 0 ? 'video' : 'audio', timestampMs, data }));
}

/** The numbered frames in any container that holds them unchanged, with where each lies. */
export function findNumbered(bytes: Buffer) {
  return [...bytes.toString('latin1').matchAll(/ ([a-z]+) (\d+)(?=( {20,100}))/g)].map((match) => ({
    // Only a picture has this much padding.
    kind: match[3].length === 100 ? 'video' : 'audio',
    label: match[1],
    number: Number(match[2]),
    offset: match.index,
  }));
}

export interface PublishOptions extends PeerOptions {
  readonly label?: string;
  /** Of each picture. Default 2000. */
  readonly frameBytes?: number;
  /** Pictures from one keyframe to the next. Default 30. */
  readonly gop?: number;
  /** How many times `frameBytes` a keyframe has. Default 1. */
  readonly keyframeRatio?: number;
  /** Sends this many pictures as fast as the server takes them, and no more. */
  readonly unpaced?: number;
}

/** Sends a picture and an audio packet thirty times a second, by default with a keyframe every second. */
export async function publishNumbered(
  url: string,
  { label = 'main', frameBytes = 2000, gop = GOP, keyframeRatio = 1, unpaced, ...options }: PublishOptions = {},
) {
  const peer = await openRtmp('publish', url, options);
  const startMs = performance.now();
  let sent = 0;
  let otherSizeFrom = -1;
  const dueMs = (number: number) => startMs + number * (1000 / FPS);
  const isDue = () =>
    unpaced === undefined ? dueMs(sent) <= performance.now() : sent < unpaced && !peer.socket.writableNeedDrain;
  function sendDue(): void {
    for (; peer.socket.writable && isDue(); sent++) {
      const tags = numberedTags(sent, label, sent % gop === 0 ? frameBytes * keyframeRatio : frameBytes, gop);
      if (sent === otherSizeFrom)
        tags.unshift({ ...tags[0], data: Buffer.concat([VIDEO_HEADER.subarray(0, 5), OTHER_SIZE]) });
      peer.socket.write(encodeFrames(tags, peer.streamId, peer.rtmp.chunkSize));
    }
  }
  sendDue();
  const timer = setInterval(sendDue, 10);
  peer.socket.on('drain', sendDue);
  peer.socket.once('close', () => clearInterval(timer));
  return {
    ...peer,
    sent: () => sent,
    /** When the picture with this number is live, by `performance.now()`. */
    dueMs,
    /** Stops sending but stays connected, as an encoder that has lost its network seems to. */
    fallSilent: () => clearInterval(timer),
    /** Sends another picture size from the next keyframe on, and returns that keyframe's number. */
    changeSize() {
      otherSizeFrom = Math.ceil((sent + 1) / gop) * gop;
      return otherSizeFrom;
    },
    /** Stops as an encoder does when it is told to. */
    sayGoodbye() {
      clearInterval(timer);
      peer.rtmp.deleteStream(peer.streamId);
      peer.socket.end();
    },
  };
}

export type NumberedPublisher = Awaited<ReturnType<typeof publishNumbered>>;
export type NumberedViewer = Awaited<ReturnType<typeof playNumbered>>;

export async function playNumbered(url: string, options?: PeerOptions) {
  const frames: NumberedFrame[] = [];
  const peer = await openRtmp('play', url, options, ({ frameKind: kind, timestampMs, body }) => {
    if (kind === 'data' || body[1] !== 1) return;
    const [label = '', number] = body.toString('latin1', LABEL_AT, 64).split(' ');
    frames.push({
      kind,
      label,
      number: Number(number),
      keyframe: body[0] === 0x17,
      timestampMs,
      arrivedMs: performance.now(),
    });
  });
  const track = (kind: 'audio' | 'video') => frames.filter((frame) => frame.kind === kind);
  const steps = (kind: 'audio' | 'video') =>
    track(kind).flatMap((frame, index, all) => (index > 0 ? [[all[index - 1], frame]] : []));

  return {
    ...peer,
    frames,
    pictures: () => track('video'),
    /** Waits for the picture with this number, or a later one. */
    waitForFrame: (number = 0, label = 'main') =>
      waitFor(
        `picture ${number} of ${label} (${url})`,
        () => frames.find((f) => f.kind === 'video' && f.label === label && f.number >= number),
        20_000,
      ),
    /** Every lost or repeated frame, missing track, step back in time, and start that is not at a keyframe. */
    flaws(): string[] {
      const found = track('video')[0]?.keyframe === false ? ['the first picture is no keyframe'] : [];
      // Each picture is sent with its sound, which may be the very next thing to arrive.
      const [lastPicture, lastSound] = [track('video').at(-2), track('audio').at(-1)];
      if (lastPicture && !(lastSound?.timestampMs >= lastPicture.timestampMs)) found.push('the sound is missing');
      for (const [before, frame] of [...steps('video'), ...steps('audio')]) {
        const step = `${frame.kind} ${before.label} ${before.number} -> ${frame.label} ${frame.number}`;
        if (frame.timestampMs < before.timestampMs) found.push(`${step}: time steps back`);
        if (frame.label === before.label && frame.number !== before.number + 1) found.push(step);
        if (frame.label !== before.label && frame.kind === 'video' && !frame.keyframe) {
          found.push(`${step}: no keyframe`);
        }
      }
      return found;
    },
    /** The longest wait between two pictures, of those that ended after `sinceMs`. One tick of it is normal. */
    longestPauseMs: (sinceMs = 0) =>
      Math.max(
        0,
        ...steps('video').map(([before, frame]) =>
          frame.arrivedMs > sinceMs ? frame.arrivedMs - before.arrivedMs : 0,
        ),
      ),
  };
}
