import type { AmfObject } from '@headwater/media';
import { Capability, splitStreamAddress } from '@headwater/rtmp';
import { Client, type ConnectOptions } from './client/connect.ts';
import { Incoming } from './client/incoming.ts';
import { Outgoing } from './client/outgoing.ts';
import { parseUrl } from './client/url.ts';
import { within } from './deadline.ts';
import { checkPath } from './path.ts';
import { toError } from './refusal.ts';
import type { Hub } from './sessions/hub.ts';
import { admitOwnPublisher, admitOwnViewer, asFrames, type PublishOptions } from './sessions/own-sessions.ts';
import type { Publisher } from './sessions/publisher.ts';
import type { Viewer } from './sessions/viewer.ts';

export interface RelayOptions
  extends Pick<ConnectOptions, 'tls' | 'properties' | 'args' | 'chunkSize' | 'followReconnect'> {
  /** Gives up starting or, later, closes the relay. */
  readonly signal?: AbortSignal;
}

export interface PullOptions extends RelayOptions, Pick<PublishOptions, 'admit'> {}

/** One stream on its way to or from another server. It does not start again by itself. */
export interface Relay<Local extends Publisher | Viewer = Publisher | Viewer> {
  /** Its end on this server. */
  readonly session: Local;
  /** Resolves when it has ended: to the cause, or to undefined if the stream ended or it was closed. */
  readonly closed: Promise<Error | undefined>;
  close(): void;
}

/** Sends a local stream, as a viewer gets it, to `url`. `target` is a path, with any choice of tracks as its query. */
export function push(hub: Hub, target: string, url: string, options: RelayOptions): Promise<Relay<Viewer>> {
  return startRelay(hub, target, url, options, async (client, address, adopt) => {
    const [chosen, properties] = asPlayer(target, client.serverProperties);
    const viewer = await admitOwnViewer(hub, chosen, { address, protocol: 'restream', properties }, adopt);
    const channel: Outgoing = new Outgoing(client.name, (error) => {
      if (error) viewer.close(client.release(channel, error));
    });
    await client.start(channel);
    viewer.start(channel, asFrames);
    return viewer;
  });
}

/**
 * A server that takes multitrack gets every track by default. Unlike a player it is never sent one picked track under
 * its own id, since most of its viewers take track 0 alone.
 */
function asPlayer(target: string, server: AmfObject): [target: string, properties: AmfObject] {
  const capsEx = typeof server.capsEx === 'number' ? server.capsEx : 0;
  if ((capsEx & Capability.multitrack) === 0) return [target, server];
  return [
    `${target}${target.includes('?') ? '&' : '?'}tracks=all`,
    { ...server, capsEx: capsEx ^ Capability.multitrack },
  ];
}

/** Plays `url` and publishes it at `path`. The path is asked for only once the other server has answered. */
export function pull(hub: Hub, url: string, path: string, options: PullOptions): Promise<Relay<Publisher>> {
  return startRelay(hub, path, url, options, async (client, address, adopt) => {
    const { admit } = options;
    const publisher = await admitOwnPublisher(hub, path, { address, protocol: 'source', admit }, adopt);
    // A short recording may end in the very read that accepts it, and a refusal must be the publisher's last word.
    let started: Promise<void> = Promise.resolve();
    const channel: Incoming = new Incoming(
      client.name,
      (kind, timestampMs, data) => publisher.send({ kind, timestampMs, data }),
      (error) =>
        void started.then(
          () => publisher.close(client.release(channel, error)),
          () => {},
        ),
    );
    started = client.start(channel);
    await started;
    return publisher;
  });
}

/** Ties a client and a session together, so that the end of either, or a failure to start, ends both. */
async function startRelay<Local extends Publisher | Viewer>(
  hub: Hub,
  target: string,
  url: string,
  options: RelayOptions,
  begin: (client: Client, address: string, adopt: (session: Local) => void) => Promise<Local>,
): Promise<Relay<Local>> {
  const { limits } = hub;
  checkPath(splitStreamAddress('', target).path, limits.pathBytes);
  const { host, origin } = parseUrl(url);
  const client = new Client(url, { ...options, limits, timeoutMs: limits.setupMs, stallMs: limits.viewerStallMs });
  client.once(
    'close',
    hub.onClose(() => void client.close()),
  );
  let local: Local | undefined;
  const adopt = (session: Local) => {
    local = session;
    client.once('close', (error) => session.close(error));
    session.onClose(() => void client.close());
    if (client.closed) session.close();
  };
  try {
    const starting = client.open().then(() => begin(client, host, adopt));
    const session = await within(starting, limits.setupMs, `answer from ${origin}`, options.signal);
    const closed = new Promise<Error | undefined>((resolve) => session.onClose(resolve));
    return { session, closed, close: () => session.close() };
  } catch (error) {
    local?.close(toError(error));
    void client.close();
    throw error;
  }
}
