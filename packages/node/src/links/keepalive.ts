const CHECK_MS = 500;
/** A link is in doubt after this much silence, and two round trips more. */
const SUSPECT_MS = 1500;
/** One of version 2 that has been working is kept this long, in case it was only the network that stalled. */
const LOST_MS = 10_000;

export interface WatchedLink {
  readonly bytesReceived: number;
  readonly roundTripMs: number;
  /** Whether its silence is to be waited out. Any other link is closed soon after it is in doubt. */
  readonly isPatient: boolean;
  /** While we do not read, the other end cannot be blamed for silence. */
  readonly isPaused?: boolean;
  sendKeepAlive(): void;
  suspect?(): void;
  close(error: Error): void;
}

/**
 * Sends keepalives, and notices a link that has gone silent without closing. Any byte counts, so a slow link is alive.
 * It counts checks rather than time, so that a pause of this process is not blamed on the peer. Returns the function
 * that stops it.
 */
export function keepAlive(link: WatchedLink): () => void {
  let bytesReceived = link.bytesReceived;
  let silentMs = 0;
  const timer = setInterval(() => {
    silentMs = link.bytesReceived === bytesReceived && !link.isPaused ? silentMs + CHECK_MS : 0;
    bytesReceived = link.bytesReceived;
    const suspectMs = SUSPECT_MS + Math.floor((2 * link.roundTripMs) / CHECK_MS) * CHECK_MS;
    if (silentMs >= (link.isPatient ? LOST_MS : suspectMs + CHECK_MS)) {
      link.close(new Error(`the link was silent for ${silentMs} ms`));
      return;
    }
    if (silentMs >= suspectMs && link.isPatient) link.suspect?.();
    link.sendKeepAlive();
  }, CHECK_MS);
  return () => clearInterval(timer);
}
