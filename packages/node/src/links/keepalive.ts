const CHECK_MS = 500;
const SILENCE_MS = 2000;

interface Pingable {
  readonly bytesReceived: number;
  ping(timestampMs: number): void;
}

/**
 * Notices a link that has gone silent without closing. It counts checks rather than time, so that a pause of this
 * process is not blamed on the peer, and nor is a time when we do not read. Returns the function that stops it.
 */
export function keepAlive(link: Pingable, owner: { close(error: Error): void }, isPaused = () => false): () => void {
  let bytesReceived = link.bytesReceived;
  let silentChecks = 0;
  const timer = setInterval(() => {
    silentChecks = link.bytesReceived === bytesReceived && !isPaused() ? silentChecks + 1 : 0;
    bytesReceived = link.bytesReceived;
    if (silentChecks * CHECK_MS >= SILENCE_MS) owner.close(new Error(`the link was silent for ${SILENCE_MS} ms`));
    else link.ping(0);
  }, CHECK_MS);
  return () => clearInterval(timer);
}
