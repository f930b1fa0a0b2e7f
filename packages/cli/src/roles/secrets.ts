import { ClusterSecrets } from '@headwater/cluster';
import type { LiveSettings } from '@headwater/runtime';

/** The secrets in the settings, now and after each change. `byDefault` stands in while `clusterSecret` is unset. */
export function clusterSecretsOf(live: LiveSettings, byDefault: string): ClusterSecrets {
  const texts = () => [live.current.clusterSecret ?? byDefault, live.current.secondClusterSecret] as const;
  let inUse = texts();
  const secrets = new ClusterSecrets(...inUse);
  live.onChange(() => {
    if (texts().every((text, index) => text === inUse[index])) return;
    inUse = texts();
    secrets.replace(...inUse);
  });
  return secrets;
}

/** The same for the API. */
export function apiTokensOf(live: LiveSettings, byDefault: string) {
  return () => {
    const { apiToken = byDefault, secondApiToken, apiReadToken, secondApiReadToken } = live.current;
    return { admin: [apiToken, secondApiToken], readOnly: [apiReadToken, secondApiReadToken] };
  };
}
