import { type AppPolicy, appOf, type IndexedPolicy, type Webhooks } from '@headwater/cluster';
import { AddressList, isLoopback, type Settings } from '@headwater/runtime';

/** An app's policy, with the node's settings filled in for whatever it leaves out. */
export interface AppRules extends Required<Pick<AppPolicy, 'publishAuth' | 'playAuth' | 'takeover'>> {
  readonly hlsContainer: AppPolicy['hlsContainer'];
  readonly webhooks: Webhooks;
  /** Whether some addresses may not play. */
  readonly limitsViewerAddresses: boolean;
  admits(role: 'publisher' | 'viewer', address: string): boolean;
}

function addressRule(allow: readonly string[] | undefined, deny: readonly string[] | undefined) {
  const [allowed, denied] = [allow && new AddressList(allow), deny && new AddressList(deny)];
  return (address: string) => !denied?.has(address) && (allowed?.has(address) ?? true);
}

function rulesOf(app: AppPolicy, settings: Settings): AppRules {
  const byRole = {
    publisher: addressRule(app.publishAllow, app.publishDeny),
    viewer: addressRule(app.playAllow, app.playDeny),
  };
  return {
    publishAuth: app.publishAuth ?? defaultPublishAuth(settings),
    playAuth: app.playAuth ?? settings.playAuth,
    takeover: app.takeover ?? settings.takeover,
    hlsContainer: app.hlsContainer,
    webhooks: app.webhooks ?? {},
    limitsViewerAddresses: Boolean(app.playAllow || app.playDeny?.length),
    admits: (role, address) => byRole[role](address),
  };
}

/** Open only while nobody else can reach the port. */
export function defaultPublishAuth({ publishAuth, host }: Settings): AppRules['publishAuth'] {
  return publishAuth ?? (isLoopback(host) ? 'open' : 'key');
}

const NO_POLICY: AppPolicy = {};
/** By the app's record, which stays the same object from one version of the policy to the next until it is changed. */
const compiled = new WeakMap<AppPolicy, { readonly settings: Settings; readonly rules: AppRules }>();

/** Looks rules up by path in one version of the policy. An app's rules are compiled when they are first needed. */
export function compileRules({ lists }: IndexedPolicy, settings: Settings): (path: string) => AppRules {
  return (path) => {
    const app = lists.apps.get(appOf(path)) ?? NO_POLICY;
    const known = compiled.get(app);
    if (known?.settings === settings) return known.rules;
    const rules = rulesOf(app, settings);
    compiled.set(app, { settings, rules });
    return rules;
  };
}
