import {
  allowanceMs,
  type Bus,
  BusError,
  CALL_TIMEOUT_MS,
  type Claim,
  messages,
  YIELD_AFTER_MS,
} from '@headwater/cluster';

const PROBE_TIMEOUT_MS = 400;
/** The newcomer's origin must get an answer before it gives up on control, however far away the owner is. */
const LONGEST_PROBE_MS = CALL_TIMEOUT_MS - 200;
/** A publisher that has been quiet for this long may be dying, so the newcomer waits to see instead of being refused. */
const SUSPECT_AFTER_MS = 1000;
/** A publisher's socket is read once a tick, so one that has just left, and may be the newcomer, seems well for this long. */
const NOTICE_LEAVING_MS = 250;
/** An owner that is only moving to another NATS server is absent for less than this. */
const GONE_AFTER_MS = 400;

/** Asks an owner whether it should give way to a newcomer who has waited `waitedMs` for this claim. */
export async function judgeOwner(
  bus: Bus,
  claim: Claim,
  waitedMs: number,
  ownerRoundTripMs?: number,
): Promise<'yields' | 'held' | 'wait'> {
  const { path, publishId, node } = claim;
  const distanceMs = allowanceMs(ownerRoundTripMs);
  try {
    const { silentMs, unsettled } = await messages.probe.send(
      bus,
      { path, publishId },
      { node, timeoutMs: Math.min(PROBE_TIMEOUT_MS + distanceMs, LONGEST_PROBE_MS) },
    );
    if (unsettled) return 'wait';
    if (silentMs === undefined || silentMs >= YIELD_AFTER_MS) return 'yields';
    return silentMs < SUSPECT_AFTER_MS && waitedMs >= NOTICE_LEAVING_MS ? 'held' : 'wait';
  } catch (error) {
    // One that hangs keeps its claim until its heartbeats are overdue.
    const isAbsent = error instanceof BusError && error.reason === 'nobody';
    return isAbsent && waitedMs >= GONE_AFTER_MS + distanceMs ? 'yields' : 'wait';
  }
}
