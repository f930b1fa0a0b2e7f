import type { ComponentChildren } from 'preact';
import type { List } from '../api/hooks.ts';
import { asSentence } from '../format.ts';
import type { Tone } from './badge.tsx';

export function Notice({ tone, children }: { tone: Tone; children: ComponentChildren }) {
  return (
    <div class={`notice ${tone}`} role={tone === 'neutral' ? 'status' : 'alert'}>
      {children}
    </div>
  );
}

/** Says why a list may be wrong. That control is away altogether is said once, at the top of the page. */
export function ListNotices({ list: { error, unreachable } }: { list: List<unknown> }) {
  return (
    <>
      {error?.status && <Notice tone="bad">{asSentence(error.message)}</Notice>}
      {unreachable.length > 0 && (
        <Notice tone="warning">
          <p>
            <strong>No answer from {unreachable.join(', ')}.</strong> What is shown here may be incomplete.
          </p>
        </Notice>
      )}
    </>
  );
}
