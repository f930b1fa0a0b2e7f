import type { State } from './watch.ts';

export interface Notice {
  readonly title: string;
  readonly detail: string;
  /** Nothing more happens unless the viewer asks. */
  readonly offersRetry?: boolean;
}

/** By a part of what the node says. */
const REFUSALS: readonly (readonly [string, Notice])[] = [
  ['needs a token', { title: 'This stream is private', detail: 'The link has no token. Ask for the whole link.' }],
  ['has expired', { title: 'This link has expired', detail: 'Ask for a new one.' }],
  ['has been revoked', { title: 'This link has been withdrawn', detail: 'Ask for a new one.' }],
  ['play token', { title: 'This link is not valid', detail: 'Its token is damaged, or for another stream.' }],
];

const sentence = (text: string) => text && `${text.charAt(0).toUpperCase()}${text.slice(1, 300)}.`;

/** What the viewer is told, in place of the picture. */
export function noticeFor(state: State): Notice | undefined {
  switch (state.kind) {
    case 'playing':
      return undefined;
    case 'connecting':
      return { title: 'Connecting…', detail: '' };
    case 'waiting':
      return { title: 'The show has not begun', detail: 'It will start here by itself.' };
    case 'interrupted':
      return { title: 'The stream is interrupted', detail: 'It will go on by itself.' };
    case 'ended':
      return { title: 'The show has ended', detail: 'If it starts again, it will play here.' };
    case 'unplayable':
      return { title: 'This browser cannot play the stream', detail: sentence(state.reason), offersRetry: true };
    case 'refused': {
      const [, known] = REFUSALS.find(([words]) => state.reason.includes(words)) ?? [];
      return known ?? { title: 'You cannot watch this stream', detail: sentence(state.reason), offersRetry: true };
    }
  }
}
