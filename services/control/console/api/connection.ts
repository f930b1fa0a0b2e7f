import { type ApiClient, ApiError, type Method } from './client.ts';
import { followEvents } from './events.ts';
import { History } from './history.ts';
import { Poll } from './poll.ts';
import type { Activity } from './types.ts';

const KEPT_EVENTS = 50;

/** A signed-in tab's view of control. Polling gives the truth; events only make it come sooner. */
export class Connection {
  readonly client: ApiClient;
  readonly canWrite: boolean;
  readonly history = new History();
  /** Newest first. */
  activity: readonly Activity[] = [];
  readonly #polls = new Map<string, Poll<unknown>>();
  readonly #closing = new AbortController();
  readonly #onRejected: () => void;

  /** `onRejected` is called when control stops accepting the token. */
  constructor(client: ApiClient, canWrite: boolean, onRejected: () => void) {
    this.client = client;
    this.canWrite = canWrite;
    this.#onRejected = onRejected;
    const { signal } = this.#closing;
    void followEvents(client, (event) => this.#receive(event), signal);
    document.addEventListener('visibilitychange', () => this.#refreshAll(), { signal });
  }

  /** Polls `url` until the returned function is called. All who watch one address share its requests. */
  watch(url: string, listener: () => void): () => void {
    const poll = this.#polls.get(url) ?? new Poll(() => this.#get(url));
    this.#polls.set(url, poll);
    poll.listeners.add(listener);
    return () => {
      poll.listeners.delete(listener);
      if (poll.listeners.size > 0) return;
      poll.close();
      this.#polls.delete(url);
    };
  }

  latest<Answer>(url: string): { answer: Answer | undefined; error: ApiError | undefined } {
    const poll = this.#polls.get(url);
    return { answer: poll?.answer as Answer | undefined, error: poll?.error };
  }

  /** Makes a change, and has the page show its effect. */
  async change<Answer>(method: Exclude<Method, 'GET'>, url: string, body?: object): Promise<Answer> {
    const answer = await this.client.request<Answer>(method, url, body);
    this.#refreshAll();
    return answer;
  }

  close(): void {
    this.#closing.abort();
    for (const poll of this.#polls.values()) poll.close();
  }

  async #get(url: string): Promise<unknown> {
    try {
      return await this.client.request('GET', url);
    } catch (error) {
      if (error instanceof ApiError && error.status === 401 && !this.#closing.signal.aborted) this.#onRejected();
      throw error;
    }
  }

  #receive(event: Activity): void {
    this.activity = [event, ...this.activity].slice(0, KEPT_EVENTS);
    this.#refreshAll();
  }

  #refreshAll(): void {
    for (const poll of this.#polls.values()) poll.refreshSoon();
  }
}
