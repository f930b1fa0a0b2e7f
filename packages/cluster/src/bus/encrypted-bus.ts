import { type ClusterSecrets, WRONG_SECRET } from '../credentials/cluster-secret.ts';
import { encodeFailure } from '../messages/wire.ts';
import type { Bus, ServeOptions } from './bus.ts';

/** Encrypted messages are read in every mode, so a cluster can go from one to the next a member at a time. */
export type Encryption = 'off' | 'on' | 'required';

/** Plain messages are JSON, which never starts so. */
const MARK = '~';
/** Enough of an encrypted message to hold its IV and tag, and so to name it. */
const ID_CHARACTERS = 40;
const PLAIN_REFUSED = 'the message is not encrypted, and nats.encryption is required at the other end';

/**
 * Encrypts another bus's messages with the cluster secret, so that NATS and whoever has its password can neither read
 * nor write them. A message is bound to its subject, and a reply to its request. They can still be dropped or repeated.
 */
export class EncryptedBus implements Bus {
  readonly #bus: Bus;
  readonly #secrets: ClusterSecrets;
  readonly #mode: () => Encryption;

  constructor(bus: Bus, secrets: ClusterSecrets, mode: () => Encryption) {
    this.#bus = bus;
    this.#secrets = secrets;
    this.#mode = mode;
  }

  get connected(): boolean {
    return this.#bus.connected;
  }

  get roundTripMs(): number {
    return this.#bus.roundTripMs;
  }

  async request(subject: string, payload: string, timeoutMs: number): Promise<string> {
    if (this.#mode() === 'off') return this.#bus.request(subject, payload, timeoutMs);
    const request = this.#encrypt(payload, subject);
    const reply = await this.#bus.request(subject, request, timeoutMs);
    // Anyone may have written a reply that does not open, so it counts only as a failure, in words of our own.
    const failure =
      reply === encodeFailure(WRONG_SECRET) ? WRONG_SECRET : `the reply to ${subject} cannot be decrypted`;
    return this.#decrypt(reply, request.slice(0, ID_CHARACTERS)) ?? encodeFailure(failure);
  }

  serve(subject: string, answer: (payload: string) => Promise<string>, options?: ServeOptions): () => void {
    const answerInKind = async (request: string) => {
      if (!request.startsWith(MARK))
        return this.#mode() === 'required' ? encodeFailure(PLAIN_REFUSED) : answer(request);
      const payload = this.#decrypt(request, subject);
      if (payload === undefined) return encodeFailure(WRONG_SECRET);
      return this.#encrypt(await answer(payload), request.slice(0, ID_CHARACTERS));
    };
    return this.#bus.serve(subject, answerInKind, options);
  }

  publish(subject: string, payload: string): void {
    this.#bus.publish(subject, this.#mode() === 'off' ? payload : this.#encrypt(payload, subject));
  }

  subscribe(subject: string, listener: (payload: string) => void): () => void {
    return this.#bus.subscribe(subject, (event) => {
      const isPlain = !event.startsWith(MARK) && this.#mode() !== 'required';
      const payload = isPlain ? event : this.#decrypt(event, subject);
      if (payload !== undefined) listener(payload);
    });
  }

  roundTrip(timeoutMs: number): Promise<void> {
    return this.#bus.roundTrip(timeoutMs);
  }

  onReconnect(listener: () => void): void {
    this.#bus.onReconnect(listener);
  }

  close(): Promise<void> {
    return this.#bus.close();
  }

  #encrypt(payload: string, context: string): string {
    return MARK + this.#secrets.signing.seal(payload, context);
  }

  #decrypt(message: string, context: string): string | undefined {
    return message.startsWith(MARK) ? this.#secrets.open(message.slice(MARK.length), context) : undefined;
  }
}
