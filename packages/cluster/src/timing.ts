/** Times that nodes and control must agree on, which is why they are not settings. */

export const HEARTBEAT_MS = 1000;
/** A node that has not been heard for this long, plus the allowance for its round trip, is dead. */
export const DEAD_AFTER_MS = 3 * HEARTBEAT_MS;
/** After an outage, owners get this long to report before new claims are granted or anyone is declared dead. */
export const RECOVERY_MS = 3 * HEARTBEAT_MS;
/** A publisher that has sent nothing for this long yields to a newcomer. */
export const YIELD_AFTER_MS = 3000;
/** How long a node waits for control's answer. */
export const CALL_TIMEOUT_MS = 1500;

const ALLOWED_ROUND_TRIPS = 3;
const LONGEST_ROUND_TRIP_MS = 3000;

/**
 * What to add to a time limit for a member that is this far from NATS: one round trip for the exchange, and two for TCP
 * to send a lost packet again.
 */
export function allowanceMs(roundTripMs = 0): number {
  return ALLOWED_ROUND_TRIPS * Math.min(roundTripMs, LONGEST_ROUND_TRIP_MS);
}
