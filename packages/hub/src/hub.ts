import { EventEmitter, setMaxListeners } from 'node:events';
import { LimitError } from '@headwater/media';
import { type Gap, type ReaderLabel, SerializerPool, Stream, type StreamOptions, Ticker } from '@headwater/stream';
import {
  type AdmitOptions,
  type Hook,
  type PlayDecision,
  type PublishDecision,
  runHook,
  type SessionHost,
} from './admission.ts';
import { within } from './deadline.ts';
import { type Place, Publisher, type PublisherHost } from './publisher.ts';
import { checkPath, Refusal, toError } from './refusal.ts';
import type { Marker } from './sequencer.ts';
import { admit, type HubLimits, type Peer, type SessionRequest } from './session.ts';
import { Viewer, type ViewerHost } from './viewer.ts';

export interface HubOptions {
  readonly limits: HubLimits;
  readonly tickMs: number;
  /** A path's own tick, if it has one. Call `updateTicks` when the answers change. */
  tickMsFor?(path: string): number | undefined;
  readonly stream: StreamOptions;
  /** A hook admits by returning. One that throws, rejects or outlasts `limits.setupMs` refuses that client alone. */
  readonly onPublish?: Hook<Publisher, PublishDecision>;
  readonly onPlay?: Hook<Viewer, PlayDecision>;
  /** Asked as an encoder goes live. */
  markersFor?(publisher: Publisher): readonly Marker[];
  /** Asked as a stream is made. */
  allowanceFor?(path: string): StreamOptions['allowance'];
  /** Throws if a connection must be refused although `limits.connections` has room. */
  checkConnection?(): void;
}

/** The hub's owner may decide about a session of its own making in place of the usual hook. */
export interface OwnAdmitOptions<S extends Publisher | Viewer, Decision> extends AdmitOptions<S> {
  readonly hook?: Hook<S, Decision>;
}

export interface HubEvents {
  /** A path got its first publisher or reader. */
  stream: [stream: Stream];
  /** A client asked to publish or play; the hook has not run yet. */
  session: [session: Publisher | Viewer];
  /** A publisher was admitted, and has no frames yet. */
  publish: [publisher: Publisher];
  /** A publisher now feeds its path: on admission, or on leaving standby. */
  live: [publisher: Publisher];
  play: [viewer: Viewer];
  /** A viewer was sent its first media. */
  firstFrame: [viewer: Viewer];
  /** An admitted session has closed. */
  unpublish: [publisher: Publisher, error: Error | undefined];
  unplay: [viewer: Viewer, error: Error | undefined];
  /** A connection that had no session ended with an error. */
  clientError: [error: Error, peer: Peer];
  /** A reader has lost frames; or, without one, the whole stream has. */
  gap: [path: string, gap: Gap, reader: ReaderLabel | undefined];
  readerFailure: [path: string, error: Error, reader: ReaderLabel];
}

const SILENCE_CHECK_MS = 250;

/** One server's streams and sessions, and the admission of both. It knows no protocol. */
export class Hub extends EventEmitter<HubEvents> implements SessionHost, PublisherHost, ViewerHost {
  readonly limits: HubLimits;
  readonly #options: HubOptions;
  readonly #streams = new Map<string, Stream>();
  readonly #sessions = new Map<string, Publisher | Viewer>();
  readonly #publishers = new Set<Publisher>();
  readonly #livePublishers = new Map<string, Publisher>();
  readonly #viewerCounts = new Map<string, number>();
  /** By their period. One without tasks runs no timer. */
  readonly #tickers = new Map<number, Ticker>();
  readonly #serializers = new SerializerPool();
  readonly #closing = new AbortController();
  readonly #silenceTimer = setInterval(() => this.#checkSilence(), SILENCE_CHECK_MS).unref();
  #connectionCount = 0;

  constructor(options: HubOptions) {
    super();
    this.#options = options;
    this.limits = options.limits;
    setMaxListeners(0, this.closing);
  }

  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  /** Every path that has a publisher or a reader. */
  get streams(): ReadonlyMap<string, Stream> {
    return this.#streams;
  }

  /** By id, including those that wait for their hook. */
  get sessions(): ReadonlyMap<string, Publisher | Viewer> {
    return this.#sessions;
  }

  get connectionCount(): number {
    return this.#connectionCount;
  }

  /** The publisher that feeds `path`. */
  publisherOf(path: string): Publisher | undefined {
    const publisher = this.#livePublishers.get(path);
    return publisher?.closed ? undefined : publisher;
  }

  /** Admitted viewers, not counting other nodes. */
  viewerCountOf(path: string): number {
    return this.#viewerCounts.get(path) ?? 0;
  }

  tickMsOf(path: string): number {
    return this.#options.tickMsFor?.(path) ?? this.#options.tickMs;
  }

  tickerFor(path: string): Ticker | undefined {
    const tickMs = this.tickMsOf(path);
    if (tickMs > 0 && !this.#tickers.has(tickMs)) this.#tickers.set(tickMs, new Ticker(tickMs));
    return this.#tickers.get(tickMs);
  }

  /** Moves every stream and publisher to the tick that its path now has. */
  updateTicks(): void {
    for (const stream of this.#streams.values()) stream.tickMs = this.tickMsOf(stream.path);
    for (const session of this.#sessions.values()) if (session instanceof Publisher) session.updateTick();
  }

  async admitPublisher(
    request: SessionRequest,
    { created, hook = this.#options.onPublish }: OwnAdmitOptions<Publisher, PublishDecision> = {},
  ): Promise<Publisher> {
    const decide = async (publisher: Publisher) => {
      const decision = (await runHook(hook, publisher)) ?? {};
      if (!decision.standby && !decision.replace) await this.#awaitLeaving(decision.path ?? publisher.path);
      return decision;
    };
    return this.#admit(new Publisher(request, this), created, decide, (publisher, decision, path) => {
      if (!decision.standby && !decision.replace && this.#livePublishers.has(path)) {
        throw new Refusal('the stream is already being published', { reason: 'taken' });
      }
      publisher[admit](path, decision.link === true);
      if (!decision.standby) publisher.goLive(decision.epoch);
      if (publisher.closed) return;
      publisher.onClose((error) => this.emit('unpublish', publisher, error));
      this.emit('publish', publisher);
    });
  }

  async admitViewer(
    request: SessionRequest,
    { created, hook = this.#options.onPlay }: OwnAdmitOptions<Viewer, PlayDecision> = {},
  ): Promise<Viewer> {
    return this.#admit(new Viewer(request, this), created, hook, (viewer, decision, path) => {
      viewer[admit](path, decision.link === true);
      this.#countViewer(viewer, 1);
      viewer.onClose((error) => {
        this.#countViewer(viewer, -1);
        this.emit('unplay', viewer, error);
      });
      this.emit('play', viewer);
    });
  }

  reserveConnection({ isLink = false } = {}): () => void {
    const count = this.#connectionCount + 1;
    const max = this.limits.connections;
    if (!isLink) {
      if (count > max) throw new LimitError(`${count} connections is over the limit of ${max} (limits.connections)`);
      this.#options.checkConnection?.();
    }
    this.#connectionCount = count;
    let isReleased = false;
    return () => {
      if (!isReleased) this.#connectionCount--;
      isReleased = true;
    };
  }

  reportError(error: Error, peer: Peer): void {
    this.emit('clientError', error, peer);
  }

  /** The stream lasts until its last feed or reader has left, so the caller must add one. */
  openStream(path: string): Stream {
    const existing = this.#streams.get(path);
    if (existing) return existing;
    const allowance = this.#options.allowanceFor?.(path);
    const options = allowance ? { ...this.#options.stream, allowance } : this.#options.stream;
    const stream = new Stream(path, options, this.#serializers);
    stream.tickMs = this.tickMsOf(path);
    this.#streams.set(path, stream);
    stream.once('idle', () => this.#streams.delete(path));
    stream.on('gap', (gap, reader) => this.emit('gap', path, gap, reader));
    stream.on('readerFailure', (error, reader) => this.emit('readerFailure', path, error, reader));
    this.emit('stream', stream);
    return stream;
  }

  takeStream(publisher: Publisher, wantedEpoch: number | undefined, taken: (place: Place) => void): void {
    const { path } = publisher;
    const previous = this.#livePublishers.get(path);
    const highestEpoch = Math.max(previous?.epoch ?? 0, this.#streams.get(path)?.epoch ?? 0);
    const epoch = wantedEpoch ?? highestEpoch + 1;
    const replaced = new Refusal('another publisher has taken the stream over', { reason: 'taken' });
    if (epoch < highestEpoch) {
      publisher.close(replaced);
      return;
    }

    previous?.finishPublish();
    this.#livePublishers.set(path, publisher);
    // The new feed opens before the loser is closed, so that its leaving cannot take the stream offline.
    const stream = this.openStream(path);
    const markers = (!publisher.link && this.#options.markersFor?.(publisher)) || [];
    taken({ stream, feed: stream.openFeed(), epoch, markers });
    publisher.onClose(() => {
      if (this.#livePublishers.get(path) === publisher) this.#livePublishers.delete(path);
    });
    previous?.close(replaced);
    this.#emitAbout(publisher, () => this.emit('live', publisher));
  }

  firstFrame(viewer: Viewer): void {
    this.#emitAbout(viewer, () => this.emit('firstFrame', viewer));
  }

  /** Closes every session, and any that is made later. May be called twice. */
  close(): void {
    clearInterval(this.#silenceTimer);
    this.#closing.abort(new Refusal('the server is closed', { reason: 'unavailable' }));
    for (const session of [...this.#sessions.values()]) {
      if (session instanceof Publisher) session.drop();
      else session.close();
    }
  }

  /** Runs the hook, and then `enter` unless the session has closed in the meantime. */
  async #admit<S extends Publisher | Viewer, Decision extends { readonly path?: string }>(
    session: S,
    created: AdmitOptions<S>['created'],
    hook: Hook<S, Decision> | undefined,
    enter: (session: S, decision: Partial<Decision>, path: string) => void,
  ): Promise<S> {
    const { setupMs, pathBytes } = this.limits;
    const decide = async () => {
      checkPath(session.path, pathBytes);
      const decision: Partial<Decision> = (await runHook(hook, session)) ?? {};
      if (session.closed) return;
      const path = decision.path ?? session.path;
      checkPath(path, pathBytes);
      enter(session, decision, path);
    };
    this.#register(session);
    created?.(session);
    const closed = new Promise<Error | undefined>((resolve) => session.onClose(resolve));
    if (!session.closed) {
      const late = () => session.close(new LimitError(`no decision within the ${setupMs} ms limit (limits.setupMs)`));
      const timer = setTimeout(late, setupMs);
      await Promise.race([decide().catch((error) => session.close(toError(error))), closed]);
      clearTimeout(timer);
    }
    if (!session.closed) return session;
    throw (
      (await closed) ?? new Refusal(`the ${session.role} was closed before it could start`, { reason: 'unavailable' })
    );
  }

  #register(session: Publisher | Viewer): void {
    this.#sessions.set(session.id, session);
    if (session.role === 'publisher') this.#publishers.add(session);
    session.onClose(() => {
      this.#sessions.delete(session.id);
      if (session.role === 'publisher') this.#publishers.delete(session);
    });
    this.#emitAbout(session, () => this.emit('session', session));
    if (this.closing.aborted) session.close(this.closing.reason);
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
    await within(left, 2.5 * this.tickMsOf(path), 'end').catch(() => undefined);
  }

  #countViewer({ path, link }: Viewer, change: number): void {
    const count = this.viewerCountOf(path) + (link ? 0 : change);
    if (count > 0) this.#viewerCounts.set(path, count);
    else this.#viewerCounts.delete(path);
  }

  #checkSilence(): void {
    for (const publisher of this.#publishers) publisher.checkSilence();
  }
}
