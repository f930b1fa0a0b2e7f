import type { PublishDecision, Publisher } from '@headwater/server';

/** What every kind of source is given for one attempt. */
export interface PlayOptions {
  readonly signal: AbortSignal;
  /** Claims the path. */
  admit(publisher: Publisher): Promise<PublishDecision>;
  onLive(): void;
}
