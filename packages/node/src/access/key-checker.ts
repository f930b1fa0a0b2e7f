import { type Bus, type ClusterSecrets, hashKey, isKeyId, keyIdOf, messages } from '@headwater/cluster';
import { type Publisher, Refusal } from '@headwater/hub';
import { messageOf } from '@headwater/runtime';
import { AdobeAuthenticator } from '@headwater/server';

/** A publish key that has been proven, and the path that it is for. */
export interface ProvenKey {
  readonly id: string;
  readonly path: string;
}

/** The second try reaches another replica if one hangs. */
function askControl<Reply>(ask: () => Promise<Reply>): Promise<Reply> {
  return ask()
    .catch(ask)
    .catch((cause) => {
      throw new Refusal(`the publish key cannot be checked now: ${messageOf(cause)}`, { reason: 'unavailable', cause });
    });
}

/** Proves publish keys with control's help: given as they are, or as the password of Adobe's login. */
export class KeyChecker {
  /** The user is the key's id. */
  readonly logins: AdobeAuthenticator;
  readonly #bus: Bus;

  constructor(bus: Bus, secrets: ClusterSecrets) {
    this.#bus = bus;
    this.logins = new AdobeAuthenticator({
      get key() {
        return secrets.signing.keyFor('adobe challenges');
      },
      lookup: async (user) => {
        const key = await this.#verifierOf(user);
        if (!key) return undefined;
        const verifier = secrets.open(key.sealedVerifier);
        if (verifier === undefined) throw new Error(`the key ${user} was sealed with another clusterSecret`);
        return { salt: key.salt, verifier };
      },
    });
  }

  async prove(key: string): Promise<ProvenKey> {
    const id = keyIdOf(key);
    const reply = id && (await askControl(() => messages.checkKey.send(this.#bus, { id, hash: hashKey(key) })));
    if (!id || !reply || reply.path === undefined) throw new Refusal('the publish key is not valid');
    return { id, path: reply.path };
  }

  /** The key that the publisher's connection logged in with, if it did. */
  async loginOf(publisher: Publisher): Promise<ProvenKey | undefined> {
    const id = this.logins.userOf(publisher);
    if (id === undefined) return undefined;
    const key = await this.#verifierOf(id);
    return key && { id, path: key.path };
  }

  async #verifierOf(id: string) {
    if (!isKeyId(id)) return undefined;
    return (await askControl(() => messages.keyVerifier.send(this.#bus, { id }))).key;
  }
}
