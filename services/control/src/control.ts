import type { Bus, ClusterSecrets } from '@headwater/cluster';
import type { Logger, Registry, Settings } from '@headwater/runtime';
import { type ApiTokens, type RunningApi, startApi } from './api/api.ts';
import { type Stores, startCoordinator } from './coordinator.ts';
import { addControlMetrics } from './metrics.ts';
import { Regions } from './routing/regions.ts';

export interface ControlOptions {
  readonly bus: Bus;
  readonly stores: Stores;
  readonly settings: Settings;
  readonly secrets: ClusterSecrets;
  apiTokens(): ApiTokens;
  readonly log: Logger;
  readonly metrics: Registry;
}

/** One replica of control: the coordinator for nodes, and the API for operators. */
export async function startControl(options: ControlOptions): Promise<RunningApi> {
  const { bus, stores, settings, secrets, log, metrics } = options;
  const coordinator = startCoordinator({ bus, stores, secrets, log, regions: await Regions.load(settings) });
  addControlMetrics(metrics, stores, coordinator);
  const { configuration, keys, router } = coordinator;
  const context = { configuration, keys, router, bus, directory: stores.directory, settings, secrets, log };
  const api = await startApi(context, options.apiTokens, metrics);
  return { ...api, close: async () => void (await Promise.all([api.close(), coordinator.stop()])) };
}
