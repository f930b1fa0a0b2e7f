import { IncomingMessage } from 'node:http';

/** Not a field, since the base class sets `upgrade` before fields exist. */
const askingToUpgrade = new WeakSet<IncomingMessage>();

/**
 * A server that takes WebSockets is handed every upgrade by Node, but Java's client and `curl --http2` offer `h2c` on
 * ordinary requests. This has those answered as if they had offered nothing.
 */
export class WebSocketOnlyRequest extends IncomingMessage {
  get upgrade(): boolean {
    return askingToUpgrade.has(this) && this.headers.upgrade?.toLowerCase() === 'websocket';
  }

  set upgrade(isAsked: boolean) {
    if (isAsked) askingToUpgrade.add(this);
    else askingToUpgrade.delete(this);
  }
}
