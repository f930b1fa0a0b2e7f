import { randomUUID } from 'node:crypto';
import { type Bus, messages, policyPageOf, type RequestOf } from '@headwater/cluster';
import type { Configuration } from './configuration.ts';
import type { Keys } from './keys.ts';
import { ReleasedPages } from './released-pages.ts';

/** Answers what nodes ask about the policy and publish keys. */
export function serveConfiguration(bus: Bus, configuration: Configuration, keys: Keys): void {
  const { history } = configuration;
  const replica = randomUUID();
  const snapshot = async ({ offset, version }: RequestOf<typeof messages.policySnapshot>) => {
    const held = version === undefined ? undefined : history.at(version);
    return { ...policyPageOf(held ?? (await configuration.policy()), offset), replica };
  };
  messages.policySnapshot.serve(bus, snapshot);
  messages.policySnapshot.serve(bus, snapshot, replica);
  messages.policySteps.serve(bus, async ({ from }) => {
    await configuration.policy();
    return history.stepsFrom(from);
  });
  const releasedPages = new ReleasedPages(configuration);
  messages.policyPage.serve(bus, ({ offset }) => releasedPages.at(offset));

  messages.checkKey.serve(bus, async ({ id, hash }) => ({ path: await keys.pathOf(id, hash) }));
  messages.keyVerifier.serve(bus, async ({ id }) => {
    const key = await keys.get(id);
    return { key: key && { path: key.path, salt: key.salt, sealedVerifier: key.sealedVerifier } };
  });
}
