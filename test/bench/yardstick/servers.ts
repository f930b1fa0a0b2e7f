/** The servers that the yardstick measures. */
import type { Api } from '../../kit/api.ts';
import type { Build } from '../../kit/builds.ts';
import type { Certificates } from '../../kit/certificates.ts';
import { startCluster } from '../../kit/cluster.ts';
import { startServe, type Variables } from '../../kit/headwater.ts';
import { startNginx } from '../../kit/nginx.ts';
import { CORES, pin } from '../rig.ts';

export interface Server {
  readonly pid: number;
  /** For an edge it is the origin's, where the stream is published. */
  readonly rtmpPort: number;
  readonly httpPort: number;
  /** Only if viewers need tokens. */
  makeTokens?(path: string, count: number): Promise<string[]>;
}

/** A child inherits its parent's core, so the server has only its own from the start, when it sizes its thread pools. */
async function startOnServerCore<T>(start: () => Promise<T>): Promise<T> {
  await pin(process.pid, CORES.server);
  try {
    return await start();
  } finally {
    await pin(process.pid, CORES.rest);
  }
}

function tokensFrom(api: Api, { PLAY_AUTH }: Variables): Server['makeTokens'] {
  if (PLAY_AUTH !== 'token') return undefined;
  return async (path, count) => {
    const tokens = new Set<string>();
    // Tokens for one path differ only in when they expire.
    for (let expiresIn = 3600; tokens.size < count; expiresIn++) {
      tokens.add((await api.post('/v1/tokens', { path, expiresIn })).token);
    }
    return [...tokens];
  };
}

export async function startHeadwater({ command }: Build, variables: Variables = {}): Promise<Server> {
  const all = { TICK_MS: process.env.HEADWATER_TEST_TICK_MS, ...variables };
  const serve = await startOnServerCore(() => startServe(all, command));
  return { ...serve, makeTokens: tokensFrom(serve.api, variables) };
}

/** The edge has the server's core, and the rest of its cluster shares the other with the load. */
export async function startEdge({ command }: Build, variables: Variables = {}): Promise<Server> {
  await pin(process.pid, CORES.rest);
  const cluster = await startCluster({ edges: 0, variables, command });
  const { pid, httpPort } = await startOnServerCore(() => cluster.add('edge'));
  return { pid, httpPort, rtmpPort: cluster.origins[0].rtmpPort, makeTokens: tokensFrom(cluster.api, variables) };
}

export async function startNginxRtmp(protocol: 'rtmp' | 'hls', certificates?: Certificates) {
  const applications = 'chunk_size 60000; application live { live on; }';
  const nginx = await startOnServerCore(() =>
    startNginx({ applications, hls: protocol === 'hls', certificates, logLevel: 'error' }),
  );
  return { ...nginx, rtmpPort: nginx.port };
}
