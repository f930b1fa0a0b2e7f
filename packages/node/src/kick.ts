import { Refusal } from '@headwater/server';

/** What a kicked client is told, on whichever node it is met. */
export function kickRefusal(): Refusal {
  return new Refusal('disconnected by an operator');
}
