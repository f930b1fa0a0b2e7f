import type { FlvTag } from '@headwater/media';
import { Exit } from './failure.ts';
import { FlvEncoder } from './flv-encoder.ts';
import type { Log } from './log.ts';
import type { Options } from './options.ts';
import type { Output } from './output.ts';
import type { PlayRequest } from './play-request.ts';
import { Playback, type PlaybackEnd } from './playback.ts';
import { Progress } from './progress.ts';
import type { ResumePoint } from './resume-point.ts';
import { Splice } from './splice.ts';
import { durationMsOf, metadataOf } from './tags.ts';

const BUFFER_MARGIN_MS = 5000;

/** Saves one playback to one output, from the start or after a resume point. */
export class Download {
  readonly #request: PlayRequest;
  readonly #options: Options;
  readonly #log: Log;
  readonly #splice: Splice | undefined;
  readonly #encoder: FlvEncoder;
  readonly #progress: Progress;

  constructor(request: PlayRequest, options: Options, point: ResumePoint | undefined, log: Log) {
    this.#request = request;
    this.#options = options;
    this.#log = log;
    this.#splice = point && new Splice(point, options.skip ?? 0);
    this.#encoder = new FlvEncoder(point?.tracks);
    this.#progress = new Progress(log, options.hashes ?? false);
    this.#progress.timestampMs = request.startMs;
    this.#progress.sizeBytes = point?.keepBytes ?? 0;
    if (point?.metadata) this.#progress.durationMs = durationMsOf(point.metadata);
  }

  /** Returns the exit code, and closes `output`. */
  async run(output: Output, signal: AbortSignal): Promise<number> {
    const progress = this.#progress;
    let ending: PlaybackEnd = { broken: false, reason: 'the file was already whole' };
    try {
      if (progress.mayHaveMore) ending = await this.#play(output, signal);
    } finally {
      await this.#write(output, this.#encoder.flush());
      await output.close(this.#encoder.tracks);
    }
    if (this.#splice && !this.#splice.joined && !ending.broken && progress.mayHaveMore) {
      throw this.#splice.failure();
    }
    progress.show({ final: true });
    if (!ending.broken && !progress.isShort) {
      this.#log.info('Download complete');
      return Exit.success;
    }
    const share = progress.percent === undefined ? '' : ` (downloaded about ${progress.percent.toFixed(2)}%)`;
    this.#log.info(`Download may be incomplete${share}: ${ending.reason}`);
    return Exit.incomplete;
  }

  async #play(output: Output, signal: AbortSignal): Promise<PlaybackEnd> {
    const { live, target, startMs } = this.#request;
    const pauseTrick = !live && !this.#options.realtime && !target.scheme.startsWith('rtmpt');
    const playback = await Playback.start(this.#request, { pauseTrick, recovers: !live, log: this.#log, signal });
    const verb = this.#splice ? 'Resuming' : 'Starting';
    this.#log.info(live ? 'Starting Live Stream' : `${verb} download at: ${(startMs / 1000).toFixed(3)} sec`);
    try {
      this.#fitBuffer(playback);
      return await playback.run(async (received) => {
        const tags = received.flatMap((tag) => this.#place(tag) ?? []);
        for (const tag of tags) {
          if (tag.kind === 'data') this.#readMetadata(tag, playback);
          else this.#progress.timestampMs = tag.timestampMs;
        }
        await this.#write(output, this.#encoder.encode(tags));
        this.#progress.show();
      });
    } finally {
      await playback.close();
    }
  }

  #place(tag: FlvTag): FlvTag | undefined {
    if (this.#splice) return this.#splice.place(tag);
    return { ...tag, timestampMs: tag.timestampMs + this.#request.startMs };
  }

  #readMetadata(tag: FlvTag, playback: Playback): void {
    for (const [name, value] of Object.entries(metadataOf(tag))) {
      if (typeof value !== 'object') this.#log.info(`INFO:   ${name.padEnd(22)}${value}`);
    }
    if (this.#progress.durationMs > 0) return;
    this.#progress.durationMs = durationMsOf(tag);
    this.#fitBuffer(playback);
  }

  /** Announces a buffer as long as the stream, because a server sends at full speed only until the buffer is full. */
  #fitBuffer(playback: Playback): void {
    const { durationMs } = this.#progress;
    if (this.#options.bufferMs !== undefined || durationMs <= this.#request.bufferMs) return;
    playback.setBufferLength(durationMs + BUFFER_MARGIN_MS);
  }

  async #write(output: Output, bytes: Buffer): Promise<void> {
    if (bytes.length === 0) return;
    await output.write(bytes);
    this.#progress.sizeBytes += bytes.length;
  }
}
