/** Times that nodes and control must agree on, which is why they are not settings. */

export const HEARTBEAT_MS = 1000;
/** A node that has not been heard for this long is dead. */
export const DEAD_AFTER_MS = 3 * HEARTBEAT_MS;
/** After an outage, owners get this long to report before new claims are granted or anyone is declared dead. */
export const RECOVERY_MS = 3 * HEARTBEAT_MS;
/** A publisher that has sent nothing for this long yields to a newcomer. */
export const YIELD_AFTER_MS = 3000;
/** How long a node waits for control's answer. */
export const CALL_TIMEOUT_MS = 1500;
