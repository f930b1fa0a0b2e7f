import { useState } from 'preact/hooks';
import type { Sample } from '../api/history.ts';
import { useConnection } from '../api/hooks.ts';
import { formatClock, formatDuration } from '../format.ts';

/** A longer wait between samples is drawn as a gap, since nobody knows what happened in it. */
const GAP_MS = 10_000;
const HEADROOM = 1.25;

type Point = Sample & { readonly x: number; readonly y: number };

/** Places samples in a 100 × 100 box whose floor is zero and whose right side is the latest. */
function plot(samples: readonly Sample[]) {
  const lastMs = samples.at(-1)?.atMs ?? 0;
  const spanMs = lastMs - (samples[0]?.atMs ?? 0);
  const peak = Math.max(0, ...samples.map(({ value }) => value));
  const points = samples.map((sample) => ({
    ...sample,
    x: 100 - (100 * (lastMs - sample.atMs)) / (spanMs || 1),
    y: 98 - (98 * sample.value) / (HEADROOM * peak || 1),
  }));
  return { points, spanMs, peak };
}

function unbrokenRuns(points: readonly Point[]): Point[][] {
  const runs: Point[][] = [];
  for (const point of points) {
    const last = runs.at(-1)?.at(-1);
    if (last && point.atMs - last.atMs <= GAP_MS) runs.at(-1)?.push(point);
    else runs.push([point]);
  }
  return runs;
}

function Curve({ points, marked }: { points: readonly Point[]; marked?: Point }) {
  const runs = unbrokenRuns(points);
  const through = (run: Point[]) => run.map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join(' ');
  return (
    <svg class="curve" viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
      <path class="area" d={runs.map((run) => `M${run[0]?.x},100 ${through(run)}V100z`).join('')} />
      <path class="line" d={runs.map((run) => `M${through(run)}h0`).join('')} />
      {marked && <path class="mark" d={`M${marked.x},0V100`} />}
    </svg>
  );
}

interface SeriesProps {
  /** Its name in the history. */
  readonly series: string;
  readonly format: (value: number) => string;
  readonly colour?: 'water' | 'iris';
}

export function Sparkline({ series, format, colour = 'water' }: SeriesProps) {
  const { points } = plot(useConnection().history.of(series));
  return (
    <span class={`sparkline ${colour}`}>
      <span>{format(points.at(-1)?.value ?? 0)}</span>
      <Curve points={points} />
    </span>
  );
}

/** The latest value over its past. Under the pointer it gives the value of that moment. */
export function Chart({ title, series, format, colour = 'water' }: SeriesProps & { title: string }) {
  const { points, spanMs, peak } = plot(useConnection().history.of(series));
  const [pointerX, setPointerX] = useState<number>();
  const marked = pointerX === undefined ? undefined : (points.findLast(({ x }) => x <= pointerX) ?? points[0]);
  const shown = marked ?? points.at(-1);
  const follow = ({ clientX, currentTarget }: PointerEvent & { currentTarget: Element }) => {
    const { left, width } = currentTarget.getBoundingClientRect();
    setPointerX((100 * (clientX - left)) / width);
  };
  return (
    <figure class={`card figure ${colour}`} onPointerMove={follow} onPointerLeave={() => setPointerX(undefined)}>
      <figcaption>
        <span>{title}</span>
        <small>
          {marked ? formatClock(marked.atMs) : spanMs > 0 && `peak ${format(peak)} in ${formatDuration(spanMs)}`}
        </small>
        <strong>{shown ? format(shown.value) : '–'}</strong>
      </figcaption>
      <Curve points={points} marked={marked} />
    </figure>
  );
}
