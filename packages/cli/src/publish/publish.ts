import { once } from 'node:events';
import { createReadStream, readFileSync } from 'node:fs';
import { addAbortSignal } from 'node:stream';
import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { toError } from '@headwater/hub';
import type { Frame } from '@headwater/media';
import { StartError } from '@headwater/runtime';
import { connect, type Publication } from '@headwater/server';
import { isMedia, loop, readFrames } from './flv-frames.ts';
import { Progress } from './progress.ts';

export interface PublishFlags {
  readonly loop?: boolean;
  readonly fast?: boolean;
  readonly ca?: string;
  readonly quiet?: boolean;
}

/** Resolves at the end of the input or on an interrupt, once the server has been told. */
export async function publish(file: string, url: string, flags: PublishFlags): Promise<void> {
  if (file === '-' && flags.loop) throw new StartError('--loop needs a file: standard input cannot be read again');
  const stop = new AbortController();
  let isInterrupted = false;
  for (const name of ['SIGINT', 'SIGTERM']) {
    process.once(name, () => {
      isInterrupted = true;
      stop.abort();
    });
  }
  const pass = () => readFrames(addAbortSignal(stop.signal, file === '-' ? process.stdin : createReadStream(file)));
  try {
    await send(flags.loop ? loop(pass) : pass(), url, flags, stop);
  } catch (error) {
    if (!isInterrupted) throw new StartError(`cannot publish: ${toError(error).message}`, { cause: error });
  }
}

async function send(frames: AsyncGenerator<Frame>, url: string, flags: PublishFlags, stop: AbortController) {
  const { signal } = stop;
  const tls = flags.ca === undefined ? undefined : { ca: readFileSync(flags.ca) };
  // Read the first frame before connecting, so that a missing or invalid file cannot replace a live publisher.
  const first = await frames.next();
  const client = await connect(url, { tls, signal });
  let progress: Progress | undefined;
  try {
    const publication = await client.publish();
    publication.once('close', () => stop.abort(publication.errored ?? new Error('the server ended the stream')));
    progress = flags.quiet ? undefined : new Progress();
    const pace = pacer(signal);
    for (let next = first; !next.done; next = await frames.next()) {
      if (!flags.fast && isMedia(next.value)) await pace(next.value.timestampMs);
      await write(publication, next.value, signal);
      progress?.add(next.value);
    }
    await finished(publication.end());
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  } finally {
    progress?.finish();
    await client.close();
  }
}

async function write(publication: Publication, frame: Frame, signal: AbortSignal): Promise<void> {
  if (!publication.write(frame)) await once(publication, 'drain', { signal });
}

/** Returns a function that waits until a frame's time has come, counted from the first. */
function pacer(signal: AbortSignal): (timestampMs: number) => Promise<void> {
  let zeroMs: number | undefined;
  return async (timestampMs) => {
    zeroMs ??= performance.now() - timestampMs;
    const waitMs = zeroMs + timestampMs - performance.now();
    if (waitMs > 0) await sleep(waitMs, undefined, { signal });
  };
}
