import { formatPercent } from '../format.ts';

const BUSY_SHARE = 0.8;

/** A bar that is full at a `share` of 1. */
export function Meter({ label, note, share }: { label: string; note?: string; share: number }) {
  return (
    <div class="meter">
      <span>{label}</span>
      <span class="muted">{note}</span>
      <svg class={share >= BUSY_SHARE ? 'warning' : 'water'} aria-hidden="true">
        <rect width={formatPercent(Math.min(1, share || 0))} height="100%" />
      </svg>
    </div>
  );
}
