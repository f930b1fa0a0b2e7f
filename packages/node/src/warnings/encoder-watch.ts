import type { StreamWarning } from '@headwater/cluster';
import { type Hub, onAbort, type Publisher } from '@headwater/hub';
import type { Log } from '@headwater/runtime';
import { speaksVersion2 } from '../links/wire-format.ts';
import { EncoderJudge } from './judge.ts';

const SAMPLE_MS = 1000;
/** A node with more encoders than this samples them in turn, since no warning is urgent. */
const MAX_SAMPLES_AT_ONCE = 150;
const MAX_ROUNDS = 4;

/**
 * Samples this node's encoders once a second, and logs each warning as it begins and ends. Only the encoder's own node
 * judges it: any other would blame it for what a link or a failover did.
 */
export class EncoderWatch {
  readonly #hub: Hub;
  readonly #log: Log;
  readonly #judges = new Map<Publisher, EncoderJudge>();

  #round = 0;

  constructor(hub: Hub, log: Log) {
    this.#hub = hub;
    this.#log = log;
    hub.on('live', (publisher) => this.#watch(publisher));
    const timer = setInterval(() => this.#sampleAll(), SAMPLE_MS).unref();
    onAbort(hub.closing, () => clearInterval(timer));
  }

  warningsOf(publisher: Publisher | undefined): StreamWarning[] {
    return (publisher && this.#judges.get(publisher)?.warnings) ?? [];
  }

  #watch(publisher: Publisher): void {
    // An edge of release 0.1.0 judges nothing, so its origin does what can be done from there.
    if (publisher.closed || (publisher.link && speaksVersion2(publisher.properties))) return;
    this.#judges.set(publisher, new EncoderJudge({ isBehindLink: publisher.link }));
    publisher.onClose(() => this.#judges.delete(publisher));
  }

  #sampleAll(): void {
    const rounds = Math.min(Math.ceil(this.#judges.size / MAX_SAMPLES_AT_ONCE), MAX_ROUNDS);
    let turn = this.#round++;
    for (const [publisher, judge] of this.#judges) {
      if (turn++ % rounds !== 0) continue;
      const { path, id: session, isPaused } = publisher;
      const stream = this.#hub.streams.get(path);
      // Until the publisher's first frames, the meter is that of the publish before.
      const isMetered = publisher.link ? publisher.bytes > 0 : stream?.position?.publishId === session;
      if (!stream || !isMetered) continue;
      const nowMs = performance.now();
      const { begun, ended } = judge.observe({
        sample: stream.rates.takeSample(),
        headers: stream.headers,
        nowMs,
        arrivedMs: nowMs - publisher.silentMs,
        isPaused,
      });
      for (const { code, message } of begun) this.#log.warn({ path, session, code }, message);
      for (const code of ended) this.#log.info({ path, session, code }, 'the warning has cleared');
    }
  }
}
