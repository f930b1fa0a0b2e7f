import { type EventEmitter, setMaxListeners } from 'node:events';
import { LimitError } from '@headwater/media';
import { type Feed, Renditions, Stream, type StreamOptions, Ticker } from '@headwater/stream';
import { onAbort, within } from '../deadline.ts';
import type { Limits } from '../limits.ts';
import { checkPath } from '../path.ts';
import { Refusal, toError } from '../refusal.ts';
import { type Hook, type PlayDecision, type PublishDecision, runHook, type SessionHooks } from './hooks.ts';
import { Publisher, type PublisherHost } from './publisher.ts';
import type { SessionRequest } from './session.ts';
import { Viewer, type ViewerHost } from './viewer.ts';

export interface HubOptions extends SessionHooks {
  readonly limits: Limits;
  readonly tickMs: number;
  readonly stream: StreamOptions;
  /** A publisher was admitted, and has no frames yet. */
  admitted(publisher: Publisher): void;
  /** A path has lost its feed. */
  offline(path: string): void;
}

export interface HubEvents {
  /** @internal A path got its first publisher or viewer. */
  stream: [stream: Stream];
  /** A client asked to publish or play; the hook has not run yet. */
  session: [session: Publisher | Viewer];
  /** A publisher was admitted. */
  publish: [publisher: Publisher];
  /** A publisher now feeds its path: on admission, or on leaving standby. */
  live: [publisher: Publisher];
  /** A viewer was admitted. */
  play: [viewer: Viewer];
  /** A viewer was sent its first media. */
  firstFrame: [viewer: Viewer];
  /** An admitted publisher has closed. */
  unpublish: [publisher: Publisher, error: Error | undefined];
  /** An admitted viewer has closed. */
  unplay: [viewer: Viewer, error: Error | undefined];
}

/** A server's streams and sessions, and the way in for both. It knows no protocol. */
export class Hub implements PublisherHost, ViewerHost {
  readonly streams = new Map<string, Stream>();
  readonly sessions = new Map<string, Publisher | Viewer>();
  readonly limits: Limits;
  readonly ticker: Ticker;
  readonly batchBytes: number;
  readonly #options: HubOptions;
  readonly #events: Pick<EventEmitter<HubEvents>, 'emit'>;
  readonly #livePublishers = new Map<string, Publisher>();
  readonly #renditions = new Renditions();
  readonly #closing = new AbortController();

  constructor(options: HubOptions, events: Pick<EventEmitter<HubEvents>, 'emit'>) {
    this.#options = options;
    this.#events = events;
    this.limits = options.limits;
    this.ticker = new Ticker(options.tickMs);
    // A link that resumes is sent a whole window or GOP as one batch.
    this.batchBytes = 2 * (Math.max(options.stream.windowBytes, options.limits.gopBytes) + options.limits.messageBytes);
    setMaxListeners(0, this.closing);
  }

  /** Aborts when the server closes. */
  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  /** Calls `listener` when the server closes, or at once if it has. Returns the function that stops listening. */
  onClose(listener: () => void): () => void {
    return onAbort(this.closing, listener);
  }

  /** Closes every session, and any that is made later. */
  close(): void {
    this.#closing.abort(new Refusal('the server is closed', { reason: 'unavailable' }));
    for (const session of [...this.sessions.values()]) session.close();
  }

  createPublisher(request: SessionRequest): Publisher {
    return this.#register(new Publisher(request, this));
  }

  createViewer(request: SessionRequest): Viewer {
    return this.#register(new Viewer(request, this));
  }

  /** Runs the hook. Resolves to undefined, with the publisher closed, if it is refused. Never rejects. */
  admitPublisher(publisher: Publisher, hook = this.#options.onPublish): Promise<PublishDecision | undefined> {
    const decide = async () => {
      const decision = (await runHook(hook, publisher)) ?? {};
      if (!decision.standby && !decision.replace) await this.#awaitLeaving(decision.path ?? publisher.path);
      return decision;
    };
    return this.#admit(publisher, decide, (decision, path) => {
      if (!decision.standby && !decision.replace && this.#livePublishers.has(path)) {
        throw new Refusal('the stream is already being published', { reason: 'taken' });
      }
      publisher.admit(path, decision.link !== undefined);
      if (!decision.standby) publisher.goLive(decision.epoch);
      if (publisher.closed) return;
      publisher.onClose((error) => this.#events.emit('unpublish', publisher, error));
      this.#events.emit('publish', publisher);
      this.#options.admitted(publisher);
    });
  }

  /** The same for a viewer. */
  admitViewer(viewer: Viewer, hook = this.#options.onPlay): Promise<PlayDecision | undefined> {
    return this.#admit(viewer, hook, (decision, path) => {
      viewer.admit(path, decision.link !== undefined);
      viewer.onClose((error) => this.#events.emit('unplay', viewer, error));
      this.#events.emit('play', viewer);
    });
  }

  publisherOf(path: string): Publisher | undefined {
    const publisher = this.#livePublishers.get(path);
    return publisher?.closed ? undefined : publisher;
  }

  /** The stream lasts until its last feed, viewer or follower has left, so the caller must add one. */
  openStream(path: string): Stream {
    const existing = this.streams.get(path);
    if (existing) return existing;
    const stream = new Stream(path, this.#options.stream, this.#renditions);
    this.streams.set(path, stream);
    stream.once('idle', () => this.streams.delete(path));
    stream.on('offline', () => this.#options.offline(path));
    this.#events.emit('stream', stream);
    return stream;
  }

  takeStream(publisher: Publisher, wantedEpoch: number | undefined): { feed: Feed; epoch: number } | undefined {
    const { path } = publisher;
    const previous = this.#livePublishers.get(path);
    const highestEpoch = Math.max(previous?.epoch ?? 0, this.streams.get(path)?.epoch ?? 0);
    const epoch = wantedEpoch ?? highestEpoch + 1;
    const replaced = new Refusal('another publisher has taken the stream over', { reason: 'taken' });
    if (epoch < highestEpoch) {
      publisher.close(replaced);
      return undefined;
    }

    // The new feed opens first, so that the loser's leaving cannot take the stream offline.
    this.#livePublishers.set(path, publisher);
    const feed = this.openStream(path).openFeed();
    publisher.onClose(() => {
      if (this.#livePublishers.get(path) === publisher) this.#livePublishers.delete(path);
    });
    previous?.close(replaced);
    this.#emitAbout(publisher, () => this.#events.emit('live', publisher));
    return { feed, epoch };
  }

  firstFrame(viewer: Viewer): void {
    this.#emitAbout(viewer, () => this.#events.emit('firstFrame', viewer));
  }

  /** A listener that throws costs the session that it was told of, and no other. */
  #emitAbout(session: Publisher | Viewer, emit: () => void): void {
    try {
      emit();
    } catch (error) {
      session.close(toError(error));
    }
  }

  /** A publisher's socket is read once a tick, so one that has just left, and may be the one now asking, is still here. */
  async #awaitLeaving(path: string): Promise<void> {
    const holder = this.publisherOf(path);
    if (!holder) return;
    const left = new Promise((resolve) => holder.onClose(resolve));
    await within(left, 2.5 * this.ticker.tickMs, 'end').catch(() => undefined);
  }

  #register<S extends Publisher | Viewer>(session: S): S {
    this.sessions.set(session.id, session);
    session.onClose(() => this.sessions.delete(session.id));
    this.#emitAbout(session, () => this.#events.emit('session', session));
    if (this.closing.aborted) session.close(this.closing.reason);
    return session;
  }

  async #admit<S extends Publisher | Viewer, Decision extends { readonly path?: string }>(
    session: S,
    hook: Hook<S, Decision> | undefined,
    enter: (decision: Partial<Decision>, path: string) => void,
  ): Promise<Partial<Decision> | undefined> {
    if (session.closed) return undefined;
    const { setupMs, pathBytes } = this.limits;
    const timeOut = () => session.close(new LimitError(`no decision within the ${setupMs} ms limit (limits.setupMs)`));
    const timer = setTimeout(timeOut, setupMs);
    const closed = new Promise<undefined>((resolve) => session.onClose(() => resolve(undefined)));
    try {
      checkPath(session.path, pathBytes);
      const decision: Partial<Decision> = (await Promise.race([runHook(hook, session), closed])) ?? {};
      if (session.closed) return undefined;
      const path = decision.path ?? session.path;
      checkPath(path, pathBytes);
      enter(decision, path);
      return session.closed ? undefined : decision;
    } catch (error) {
      session.close(toError(error));
      return undefined;
    } finally {
      clearTimeout(timer);
    }
  }
}
