import { type Bus, messages, policyPageOf } from '@headwater/cluster';
import type { Configuration } from './configuration.ts';
import type { Keys } from './keys.ts';

/** Answers what nodes ask about the policy and publish keys. */
export function serveConfiguration(bus: Bus, configuration: Configuration, keys: Keys): void {
  messages.policyPage.serve(bus, async ({ offset }) => policyPageOf(await configuration.policy(), offset));
  messages.checkKey.serve(bus, async ({ id, hash }) => ({ path: await keys.pathOf(id, hash) }));
  messages.keyVerifier.serve(bus, async ({ id }) => {
    const key = await keys.get(id);
    return { key: key && { path: key.path, salt: key.salt, sealedVerifier: key.sealedVerifier } };
  });
}
