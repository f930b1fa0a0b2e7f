import type { StreamWarning } from '@headwater/cluster';
import { metadataOf } from '@headwater/hub';
import { describeTrack, type Frame } from '@headwater/media';
import type { Sample } from '@headwater/stream';
import { ClockLag } from './clock-lag.ts';
import { audioCodecAdvice, videoCodecAdvice } from './codecs.ts';
import { TrackTiming } from './track-timing.ts';

export interface Observation {
  readonly sample: Sample;
  /** Those in force. */
  readonly headers: readonly Frame[];
  readonly nowMs: number;
  /** When the newest frame arrived, by the same clock. */
  readonly arrivedMs: number;
  /** The node is making the publisher wait. */
  readonly isPaused: boolean;
}

interface Raised {
  readonly message: string;
  readonly untilMs: number;
}

/** Above 4 s, which many services allow, and below the 250 frames that OBS and x264 default to, at 60 a second. */
const LONG_GOP_MS = 4100;
/** How long a warning outlasts its cause. It doubles each time the warning returns, so that a rare fault cannot flap. */
const HOLD_MS = { first: 20_000, most: 320_000 };
/** Of the stated frame rate. */
const LOW_FRAME_RATE = 0.75;
/** A stated rate above this is a time base, as FFmpeg gives for a variable rate. */
const MAX_FRAME_RATE = 240;

const LIGHTEN = {
  obs: 'choose a faster Encoder Preset (Settings > Output), or lower Output (Scaled) Resolution or FPS (Settings > Video)',
  ffmpeg: 'use -preset veryfast, or a smaller -s or -r',
};
const HOLES = {
  audio: {
    what: 'sound',
    advice:
      'in OBS, check the audio device, and that its rate is the Sample Rate in Settings > Audio; ' +
      'in ffmpeg, fill holes with -af aresample=async=1:min_hard_comp=0.02',
  },
  video: {
    what: 'pictures',
    advice:
      'in OBS, if View > Stats shows Dropped Frames (Network), lower Video Bitrate (Settings > Output); ' +
      'in ffmpeg, fill holes with -fps_mode cfr',
  },
};

const seconds = (ms: number) => `${(ms / 1000).toFixed(1)} s`;
const duration = (ms: number) => (ms < 1000 ? `${Math.round(ms)} ms` : seconds(ms));
const rate = (perSecond: number) => Number(perSecond.toFixed(1));

/** Says what is wrong with one publish, from samples about a second apart. It reads no clock and does no I/O. */
export class EncoderJudge {
  readonly #isBehindLink: boolean;
  readonly #timing = { audio: new TrackTiming('audio'), video: new TrackTiming('video') };
  readonly #lag = new ClockLag();
  readonly #raised = new Map<string, Raised>();
  readonly #holdsMs = new Map<string, number>();
  #stated: Stated | undefined;

  /** Behind a link, timing is not judged, since it may be the link's. */
  constructor({ isBehindLink = false } = {}) {
    this.#isBehindLink = isBehindLink;
  }

  get warnings(): StreamWarning[] {
    return [...this.#raised].map(([code, { message }]) => ({ code, message }));
  }

  /** Returns the warnings that begin with this observation, and the codes of those that end. */
  observe(observation: Observation): { begun: StreamWarning[]; ended: string[] } {
    const { nowMs } = observation;
    const begun: StreamWarning[] = [];
    const ended: string[] = [];
    const found = this.#find(observation);
    for (const code in found) {
      const message = found[code];
      if (!message && this.#raised.size === 0) continue;
      const raised = this.#raised.get(code);
      const holdMs = this.#holdsMs.get(code) ?? HOLD_MS.first;
      if (message) {
        if (!raised) begun.push({ code, message });
        // A codec is known and not measured, so its warning ends with it.
        this.#raised.set(code, { message, untilMs: code.endsWith('-codec') ? nowMs : nowMs + holdMs });
      } else if (raised && nowMs >= raised.untilMs) {
        this.#raised.delete(code);
        this.#holdsMs.set(code, Math.min(2 * holdMs, HOLD_MS.most));
        ended.push(code);
      }
    }
    return { begun, ended };
  }

  /** By code, the message of each fault that shows now. */
  #find({ sample, headers, arrivedMs, isPaused }: Observation): Record<string, string | undefined> {
    const { audio, video } = sample;
    if (this.#stated?.headers !== headers) this.#stated = statedBy(headers);
    const { codecString, framesPerSecond } = this.#stated;
    const newestMs = Math.max(audio?.newestMs ?? 0, video?.newestMs ?? 0);
    this.#timing.audio.add(audio, newestMs);
    this.#timing.video.add(video, newestMs);
    const isTimed = !this.#isBehindLink;
    if (isPaused) this.#lag.forget();
    else if (isTimed && (audio?.steps || video?.steps)) this.#lag.add(arrivedMs, newestMs);
    const isGopLong = sample.sinceKeyframeMs > LONG_GOP_MS;
    return {
      'long-gop': isGopLong ? longGop(sample, framesPerSecond ?? this.#timing.video.framesPerSecond) : undefined,
      'video-codec': video && videoCodecAdvice(video, codecString),
      'audio-codec': audio && audioCodecAdvice(audio),
      'audio-holes': isTimed ? this.#holes('audio') : undefined,
      'video-holes': isTimed ? this.#holes('video') : undefined,
      'slow-encoder': this.#slowEncoder(),
      'low-frame-rate': isTimed ? this.#lowFrameRate(framesPerSecond) : undefined,
    };
  }

  #holes(kind: keyof typeof HOLES): string | undefined {
    const { hole } = this.#timing[kind];
    if (!hole) return undefined;
    const { what, advice } = HOLES[kind];
    const length = `${hole.isOpen ? 'at least ' : ''}${duration(hole.ms)}`;
    return `the encoder left a hole of ${length} in the ${what}; ${advice}`;
  }

  #slowEncoder(): string | undefined {
    const { slowness } = this.#lag;
    if (!slowness) return undefined;
    return (
      `the encoder or its connection cannot keep up: media arrives at ${Math.round(slowness.speed * 100)}% of real ` +
      `time, and has lost ${seconds(slowness.lostMs)} within a minute, so viewers stall; in OBS, lower Video Bitrate ` +
      `(Settings > Output), ${LIGHTEN.obs}; in ffmpeg, lower -b:v, ${LIGHTEN.ffmpeg}`
    );
  }

  #lowFrameRate(stated: number | undefined): string | undefined {
    if (!stated || !this.#timing.video.isSteadilyBelow(LOW_FRAME_RATE * stated)) return undefined;
    const measured = rate(this.#timing.video.framesPerSecond ?? 0);
    return (
      `the encoder sends ${measured} of the ${rate(stated)} pictures a second that it states; ` +
      `in OBS, ${LIGHTEN.obs}; in ffmpeg, ${LIGHTEN.ffmpeg}`
    );
  }
}

function longGop({ sinceKeyframeMs, gopMs }: Sample, framesPerSecond = 30): string {
  const apart = gopMs >= sinceKeyframeMs ? seconds(gopMs) : `more than ${seconds(sinceKeyframeMs)}`;
  return (
    `keyframes are ${apart} apart, so HLS viewers start up to that much further behind; in OBS, set Keyframe ` +
    `Interval to 2 s (Settings > Output, with Output Mode Advanced); in ffmpeg, use -g ${Math.max(Math.round(2 * framesPerSecond), 1)}`
  );
}

/** What an encoder says of its default video track. */
interface Stated {
  readonly headers: readonly Frame[];
  readonly codecString: string | undefined;
  readonly framesPerSecond: number | undefined;
}

function statedBy(headers: readonly Frame[]): Stated {
  const config = headers.find(({ kind, track, header }) => kind === 'video' && track === 0 && header === 'config');
  const metadata = headers.map(metadataOf).find(Boolean);
  const stated = metadata?.framerate ?? metadata?.videoframerate ?? metadata?.fps;
  const isRate = typeof stated === 'number' && stated > 0 && stated <= MAX_FRAME_RATE;
  return {
    headers,
    codecString: config && describeTrack(config)?.codecString,
    framesPerSecond: isRate ? stated : undefined,
  };
}
