import { connect } from 'node:net';
import type { AmfObject, AmfValue } from '@headwater/media';
import { ClientEndpoint, type ClientEvent } from '@headwater/rtmp';
import { defer } from './cleanup.ts';

export interface PeerOptions {
  /** Added to `connect`. */
  readonly properties?: AmfObject;
  /** Follow the name in `publish` or `play`, in place of the usual ones. */
  readonly args?: readonly AmfValue[];
  /** Sent before the handshake, as a proxy's header is. */
  readonly preamble?: Buffer | string;
  /** Any address in 127.0.0.0/8. */
  readonly localAddress?: string;
}

/** The server turned a request down. */
export class Refused extends Error {
  readonly code: string;

  constructor({ code, description }: AmfObject) {
    super(`${code}: ${description}`);
    this.code = String(code);
  }
}

/** Connects, and publishes or plays. Rejects with `Refused`. It is closed when the test ends. */
export async function openRtmp(
  verb: 'publish' | 'play',
  url: string,
  { properties, args, preamble, localAddress }: PeerOptions = {},
  onMedia?: (event: Extract<ClientEvent, { kind: 'media' }>) => void,
) {
  // Not `new URL`, which would escape the path.
  const [, host = '', port, app = '', name = ''] = /^rtmp:\/\/([^:]+):(\d+)\/([^/]*)\/?(.*)$/s.exec(url) ?? [];
  const socket = connect({ host, port: Number(port), noDelay: true, localAddress });
  defer(() => socket.destroy());
  const rtmp = new ClientEndpoint({ send: (bytes) => socket.writable && socket.write(bytes) });
  const statuses: AmfObject[] = [];
  let streamId = 0;

  await new Promise<void>((resolve, reject) => {
    function handle(event: ClientEvent): void {
      if (event.kind === 'media') {
        onMedia?.(event);
      } else if (event.kind === 'ready') {
        rtmp.connect({ app, tcUrl: `rtmp://${host}:${port}/${app}`, ...properties });
      } else if (event.kind === 'error') {
        socket.destroy(event.error);
      } else if (event.kind === 'result' && !event.ok) {
        reject(new Refused(event.args[1] as AmfObject));
      } else if (event.kind === 'result' && event.transactionId === 1) {
        rtmp.createStream();
      } else if (event.kind === 'result' && event.transactionId === 2) {
        streamId = Number(event.args[1]);
        if (args) rtmp.call(verb, [null, name, ...args], { streamId });
        else rtmp[verb](streamId, name);
      } else if (event.kind === 'status') {
        statuses.push(event.info);
        if (event.info.level === 'error') reject(new Refused(event.info));
        else if (/^NetStream\.(Play|Publish)\.Start$/.test(event.info.code)) resolve();
      }
    }
    socket.on('data', (bytes) => rtmp.receive(bytes).forEach(handle));
    socket
      .on('error', reject)
      .on('close', () => reject(new Error('the server closed the connection without a status')));
    if (preamble) socket.write(preamble);
    rtmp.start();
  });

  return {
    socket,
    rtmp,
    streamId,
    statuses,
    isConnected: () => !socket.destroyed && !socket.readableEnded,
    /** The description of the error status that ended it, if one has. */
    error: () => statuses.find(({ level }) => level === 'error')?.description,
    /** Drops the connection, as a crash would. */
    close: () => void socket.destroy(),
  };
}
