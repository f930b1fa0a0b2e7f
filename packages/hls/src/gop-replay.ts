import { MAX_SEGMENT_BYTES } from './mark.ts';
import type { Run, Sample } from './mp4/fragment.ts';

/** A longer GOP is not replayed. Nor is one replayed without end for an encoder whose sound keeps changing. */
const MAX = { pictures: 4096, bytes: MAX_SEGMENT_BYTES, replays: 4 };
/** Under a millisecond. Chromium does not show a picture that follows another so closely. */
const SQUEEZED_TICKS = 80;

interface Picture {
  readonly sample: Sample;
  readonly decodedTicks: number;
  readonly shownTicks: number;
}

/**
 * After a new init section, players decode no picture until a keyframe. So where one comes in mid-GOP, the GOP so far is
 * sent again, squeezed into an instant. That brings a new decoder to where the old one was.
 */
export class GopReplay {
  /** Since the keyframe. They share their bytes with the parts that they went into. */
  #pictures: Picture[] = [];
  #bytes = 0;
  #replays = 0;
  #isRequested = false;
  /** The latest presentation time before the last replay. */
  #shownTicks = Number.NEGATIVE_INFINITY;

  /** Call it after a new init section. */
  request(): void {
    this.#isRequested = true;
  }

  /** Call it for each run of pictures. Gives what a new decoder needs in its place, if that differs. */
  take(run: Run): Run | undefined {
    const own = picturesOf(run);
    const isDue = this.#isRequested && !run.samples[0]?.isSync && this.#replays++ < MAX.replays;
    const replayed = isDue ? this.#pictures.map((picture) => ({ ...picture, decodedTicks: 0 })) : [];
    this.#isRequested = false;
    // Chromium waits for the next keyframe if this one is to be shown before a picture that it has decoded.
    for (const { shownTicks } of replayed) this.#shownTicks = Math.max(this.#shownTicks, shownTicks);
    const all = [...replayed, ...own];
    const isLate = own.some(({ shownTicks }) => shownTicks <= this.#shownTicks);
    const squeezed = replayed.length > 0 || isLate ? squeeze(run, all, this.#shownTicks) : undefined;
    this.#note(own);
    return squeezed;
  }

  #note(pictures: readonly Picture[]): void {
    for (const picture of pictures) {
      const { isSync, data } = picture.sample;
      if (isSync) [this.#pictures, this.#bytes, this.#replays] = [[], 0, 0];
      this.#bytes += data.length;
      if (this.#pictures.length === MAX.pictures || this.#bytes > MAX.bytes) this.#pictures = [];
      else if (isSync || this.#pictures.length > 0) this.#pictures.push(picture);
    }
  }
}

/**
 * Makes `pictures` cover the time of `run`. Each is decoded at least a tick after the one before. Those due by
 * `afterTicks` are shown in the instant after it, so up to a few B-frames that were yet to come go unseen.
 */
function squeeze({ track, startTicks, samples }: Run, pictures: readonly Picture[], afterTicks: number): Run {
  const endTicks = samples.reduce((ticks, { durationTicks }) => ticks + durationTicks, startTicks);
  const firstTicks = Math.max(Math.min(startTicks, endTicks - pictures.length), 0);
  const ticksOf = (index: number) => Math.max(pictures[index]?.decodedTicks ?? endTicks, firstTicks + index);
  const step = Math.min(SQUEEZED_TICKS / pictures.length, 1);
  const squeezed = pictures.map(({ sample, shownTicks }, index) => ({
    ...sample,
    durationTicks: ticksOf(index + 1) - ticksOf(index),
    compositionTicks:
      (shownTicks > afterTicks ? shownTicks : afterTicks + Math.ceil((index + 1) * step)) - ticksOf(index),
  }));
  return { track, startTicks: firstTicks, samples: squeezed };
}

function picturesOf({ startTicks, samples }: Run): Picture[] {
  let endTicks = startTicks;
  return samples.map((sample) => {
    const decodedTicks = endTicks;
    endTicks += sample.durationTicks;
    return { sample, decodedTicks, shownTicks: decodedTicks + sample.compositionTicks };
  });
}
