import {
  checkPath,
  type Hook,
  type Hub,
  onAbort,
  type PublishDecision,
  type Publisher,
  toError,
  type Viewer,
  within,
} from '@headwater/hub';
import { splitStreamAddress } from '@headwater/rtmp';
import { asFrames } from '@headwater/stream';
import { Client, type ConnectOptions } from './client/connect.ts';
import { Incoming } from './client/incoming.ts';
import { Outgoing } from './client/outgoing.ts';
import { parseStreamUrl } from './client/url.ts';
import type { Limits } from './limits.ts';
import { admitOwnPublisher, admitOwnViewer } from './own-sessions.ts';
import { supportOf } from './rtmp/format.ts';
import type * as library from './sessions.ts';

export interface RelayOptions
  extends Pick<ConnectOptions, 'tls' | 'properties' | 'args' | 'chunkSize' | 'followReconnect'> {
  /** Gives up starting or, later, closes the relay. */
  readonly signal?: AbortSignal;
}

/** One stream on its way to or from another server. It does not start again by itself. */
export interface Relay<Local = library.Publisher | library.Viewer> {
  /** Its end on this server. */
  readonly session: Local;
  /** Resolves when it has ended: to the cause, or to undefined if the stream ended or it was closed. */
  readonly closed: Promise<Error | undefined>;
  close(): void;
}

export interface RelayHost {
  readonly hub: Hub;
  readonly limits: Limits;
}

/** Sends a local stream, as a viewer gets it, to `url`. `target` is a path, with any choice of tracks as its query. */
export function pushTo(
  host: RelayHost,
  target: string,
  url: string,
  options: RelayOptions & { readonly slowsPublisher?: boolean },
): Promise<Relay<Viewer>> {
  return startRelay(host, target, url, options, async (client, address, created) => {
    const properties = client.serverProperties;
    const { multitrack, enhanced } = supportOf(properties);
    // A server that takes multitrack gets every track by default. Unlike a player it is never sent one picked track
    // under its own id, since most of its viewers take track 0 alone.
    const chosen = multitrack ? `${target}${target.includes('?') ? '&' : '?'}tracks=all` : target;
    const session = { address, protocol: 'restream', properties, supports: { enhanced }, created };
    const viewer = await admitOwnViewer(host.hub, chosen, session);
    const channel: Outgoing = new Outgoing(client.name, (error) => {
      if (error) viewer.close(client.release(channel, error));
    });
    await client.start(channel);
    const { slowsPublisher } = options;
    viewer.read(channel, { kind: 'restream', from: 'gop', whenBehind: 'shed', format: asFrames, slowsPublisher });
    return viewer;
  });
}

/** Plays `url` and publishes it at `path`. The path is asked for only once the other server has answered. */
export function pullFrom(
  host: RelayHost,
  url: string,
  path: string,
  options: RelayOptions & { readonly admit?: Hook<Publisher, PublishDecision> },
): Promise<Relay<Publisher>> {
  return startRelay(host, path, url, options, async (client, address, created) => {
    const { admit } = options;
    const publisher = await admitOwnPublisher(host.hub, path, { address, protocol: 'source', admit, created });
    // A server may send a recording as fast as it can.
    publisher.setInput({
      pause: () => client.setCongested(publisher, true),
      resume: () => client.setCongested(publisher, false),
    });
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
  { hub, limits }: RelayHost,
  target: string,
  url: string,
  options: RelayOptions,
  begin: (client: Client, address: string, created: (session: Local) => void) => Promise<Local>,
): Promise<Relay<Local>> {
  checkPath(splitStreamAddress('', target).path, limits.pathBytes);
  const remote = parseStreamUrl(url);
  const client = new Client(remote, { ...options, limits, timeoutMs: limits.setupMs, stallMs: limits.viewerStallMs });
  client.once(
    'close',
    onAbort(hub.closing, () => void client.close()),
  );
  let local: Local | undefined;
  const adopt = (session: Local) => {
    local = session;
    client.once('close', (error) => session.close(error));
    session.onClose(() => void client.close());
    if (client.closed) session.close();
  };
  try {
    const starting = client.open().then(() => begin(client, remote.host, adopt));
    const session = await within(starting, limits.setupMs, `answer from ${remote.origin}`, options.signal);
    const closed = new Promise<Error | undefined>((resolve) => session.onClose(resolve));
    return { session, closed, close: () => session.close() };
  } catch (error) {
    local?.close(toError(error));
    void client.close();
    throw error;
  }
}
