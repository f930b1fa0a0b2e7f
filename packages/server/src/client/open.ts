import type { ConnectionOptions } from 'node:tls';
import { onAbort, toError } from '@headwater/hub';
import type { AmfObject, AmfValue } from '@headwater/media';
import { enhancedSupport, type RtmpLimits } from '@headwater/rtmp';
import { StatusError } from '../rtmp/status.ts';
import { dial, nextAdobeQuery } from '../transports/index.ts';
import { RtmpClient } from './client.ts';
import { type RtmpUrl, withoutSecrets } from './url.ts';

export interface DialSettings {
  /** For `rtmps://`. By default the certificate is verified. */
  readonly tls?: ConnectionOptions;
  /** A SOCKS4 proxy to connect through. */
  readonly socks?: { readonly host: string; readonly port: number };
  /** Added to the command object of `connect`, such as `flashVer` or `pageUrl`. */
  readonly properties?: AmfObject;
  /** Values to send after that object. */
  readonly args?: readonly AmfValue[];
  /** The size of the RTMP chunks that are sent. Default 4096, which every service takes. */
  readonly chunkSize?: number;
  /** What the server may make us hold. */
  readonly limits?: Partial<RtmpLimits>;
}

/** Adobe authentication asks who we are, then challenges, then admits. */
const MAX_CONNECTIONS = 3;

/** Resolves once the server has accepted `connect`. `prepare` sees each connection before anything is sent on it. */
export async function open(
  url: RtmpUrl,
  settings: DialSettings,
  signal: AbortSignal,
  prepare: (client: RtmpClient) => void,
): Promise<RtmpClient> {
  const { tls, socks, limits, chunkSize = 4096, args = [] } = settings;
  for (let count = 1, authQuery = ''; ; count++) {
    const { socket, handshake } = await dial(url, { signal, tls, socks });
    const client = new RtmpClient(socket, { limits, chunkSize, handshake });
    const stopListening = onAbort(signal, () => client.close(toError(signal.reason)));
    try {
      prepare(client);
      const app = url.app + (url.app.includes('?') ? authQuery.replace('?', '&') : authQuery);
      // Several services take only a client that names itself like this for an encoder.
      const identity = { type: 'nonprivate', flashVer: 'FMLE/3.0 (compatible; Headwater)' };
      const properties = { app, ...identity, tcUrl: `${url.origin}/${app}`, ...enhancedSupport() };
      await client.connect({ ...properties, ...settings.properties }, ...args);
      return client;
    } catch (thrown) {
      const error = toError(thrown);
      client.close(error);
      const mayAnswer = error instanceof StatusError && url.credentials;
      const answer = mayAnswer ? nextAdobeQuery(error.description, url.credentials) : undefined;
      if (answer === undefined || count === MAX_CONNECTIONS) throw withoutSecrets(error, url);
      authQuery = answer;
    } finally {
      stopListening();
    }
  }
}
