import type { Bus, ClusterSecrets } from '@headwater/cluster';
import type { Logger, Settings } from '@headwater/runtime';
import type {
  FastifyBaseLogger,
  FastifyInstance,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify';
import type { Coordinator } from '../coordinator.ts';
import type { DirectoryStore } from '../directory/store.ts';
import type { SchemaTypes } from './validation.ts';

export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  SchemaTypes
>;

/** What routes have to work with. */
export interface ApiContext extends Pick<Coordinator, 'configuration' | 'keys' | 'router'> {
  readonly bus: Bus;
  readonly directory: DirectoryStore;
  readonly settings: Settings;
  readonly secrets: ClusterSecrets;
  readonly log: Logger;
}
