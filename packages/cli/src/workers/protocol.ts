/** The variable in which the primary tells a worker who it is, as "<node id> <index>". */
export const WORKER_VARIABLE = 'EDGE_WORKER';

export type ToWorker = { readonly kind: 'inspect'; readonly id: number; readonly withMetrics: boolean };

export interface Inspection {
  readonly unreadyReason?: string | undefined;
  /** The registry as JSON. */
  readonly metrics?: object[] | undefined;
}

export type ToPrimary =
  | ({ readonly kind: 'inspection'; readonly id: number } & Inspection)
  | { readonly kind: 'started' }
  | { readonly kind: 'drain' };
