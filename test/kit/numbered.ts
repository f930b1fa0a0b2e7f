/** A publisher whose every frame carries its number, and a viewer who can therefore tell exactly what it missed. */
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

function body(kind: 'audio' | 'video', label: string, number: number, bytes: number): Buffer {
  const data = Buffer.alloc(bytes, ' ');
  if (kind === 'audio') {
    data.write('af01', 'hex');
  } else {
    const keyframe = number % GOP === 0;
    data.write(keyframe ? '1701000000' : '2701000000', 'hex');
    data.writeUInt32BE(bytes - 9, 5);
    data.write(keyframe ? '6588' : '419a', 9, 'hex');
  }
  data.write(`${label} ${number}`, LABEL_AT);
  return data;
}

export interface PublishOptions extends PeerOptions {
  readonly label?: string;
  /** Of each picture. Default 2000. */
  readonly frameBytes?: number;
}

/** Sends a picture and an audio packet thirty times a second, with a keyframe every second. */
export async function publishNumbered(
  url: string,
  { label = 'main', frameBytes = 2000, ...options }: PublishOptions = {},
) {
  const peer = await openRtmp('publish', url, options);
  const send = (timestampMs: number, video: Buffer, audio: Buffer) => {
    const frames = [
      { kind: 'video', timestampMs, data: video },
      { kind: 'audio', timestampMs, data: audio },
    ] as const;
    if (peer.socket.writable) peer.socket.write(encodeFrames(frames, peer.streamId, peer.rtmp.chunkSize));
  };
  const startMs = performance.now();
  let sent = 0;
  function sendDue(): void {
    for (; sent * (1000 / FPS) <= performance.now() - startMs; sent++) {
      send(Math.round(sent * (1000 / FPS)), body('video', label, sent, frameBytes), body('audio', label, sent, 64));
    }
  }
  send(0, VIDEO_HEADER, AUDIO_HEADER);
  sendDue();
  const timer = setInterval(sendDue, 10);
  peer.socket.once('close', () => clearInterval(timer));
  return {
    ...peer,
    sent: () => sent,
    /** Stops sending but stays connected, as an encoder that has lost its network seems to. */
    fallSilent: () => clearInterval(timer),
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
    /** Every lost or repeated frame, step back in time, and start that is not at a keyframe. */
    flaws(): string[] {
      const found = track('video')[0]?.keyframe === false ? ['the first picture is no keyframe'] : [];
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
