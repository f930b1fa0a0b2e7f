import { checkPath, type Hub, type Viewer } from '@headwater/hub';
import { acceptProxyProtocol, listen } from '@headwater/runtime';
import type { Batch, BatchOptions, Output, Reader } from '@headwater/stream';
import { ResumeTokens } from './access/resume-tokens.ts';
import { reachableHost } from './addresses.ts';
import type { NodeContext } from './context.ts';
import { chooseOther } from './drain.ts';
import { HlsPositions } from './hls-positions.ts';
import type { ProtocolHost, ResumedViewer, SharedStream } from './protocol.ts';

/** The part of a node that its protocols see. It hands out nothing by which one could get round admission. */
export function createProtocolHost(node: NodeContext, links: ProtocolHost['links']): ProtocolHost {
  const { hub, access, capacity, role, settings, limits, log, metrics, http } = node;
  const resumeTokens = new ResumeTokens(node);

  function resume(text: string, askedPath: string): ResumedViewer {
    const token = resumeTokens.read(text, askedPath);
    const vouches = resumeTokens.vouches(token);
    const admitUnasked = async (viewer: Viewer) => {
      await capacity.admitClient(viewer, token.path);
      return { path: token.path };
    };
    return {
      id: token.id,
      stream: vouches ? new HubStream(hub, token.path) : undefined,
      admit: (request, options) =>
        hub.admitViewer(request, {
          hook: vouches ? admitUnasked : undefined,
          created(viewer) {
            resumeTokens.follow(token.id, viewer);
            options?.created?.(viewer);
          },
        }),
    };
  }

  return {
    role,
    settings,
    limits,
    log,
    metrics,
    http,
    links,
    host: reachableHost(settings),
    closing: hub.closing,
    hlsPositions: new HlsPositions(node),
    roamingViewers: node.roamingViewers,
    get draining() {
      return node.draining;
    },
    get hasReleasedNodes() {
      return node.hasReleasedNodes;
    },
    get sessionCount() {
      return hub.sessions.size;
    },

    admitPublisher: (request, options) => hub.admitPublisher(request, { created: options?.created }),
    admitViewer: (request, options) => hub.admitViewer(request, { created: options?.created }),
    reserveConnection: (options) => hub.reserveConnection(options),
    reserveMuxer: (path, stop) => capacity.memory?.admitMuxer(path, stop),
    reportError: (error, peer) => hub.reportError(error, peer),
    whileDraining: (task) => node.whileDraining(task),
    chooseOtherEdge: (avoid) => chooseOther(node, 'edge', avoid),
    beforeExit: (task) => node.beforeExit(task),
    checkLogin: (connection) => access.checkLogin(connection),
    resumeTokenFor: (viewer, askedPath) => resumeTokens.issue(admitted(viewer), askedPath),
    streamOf: (viewer) => new HubStream(hub, admitted(viewer).path),
    hlsContainerOf: (path) => access.rulesFor(path).hlsContainer,

    async checkViewer({ path, query, address }) {
      checkPath(path, limits.pathBytes);
      const holds = await access.checkViewer({ role: 'viewer', path, query, address });
      const { playAuth, webhooks, limitsViewerAddresses } = access.rulesFor(path);
      const needsPlayToken = playAuth === 'token';
      return {
        holds,
        needsPlayToken,
        isPublic: !needsPlayToken && !webhooks.onPlay && !limitsViewerAddresses,
        stream: webhooks.onPlay ? undefined : new HubStream(hub, path),
        resume: (text) => resume(text, path),
      };
    },

    async listen(server, port, setting = 'host') {
      acceptProxyProtocol(server, settings, log);
      // Workers share the public ports, but a link is meant for one of them.
      const bound = await listen(server, { host: settings.host, port, setting, exclusive: setting === 'linkPort' });
      // A failed accept, as when descriptors run out, must not end the process.
      server.on('error', (error) => log.warn({ port: bound }, `cannot accept a connection: ${error.message}`));
      node.beforeExit(async () => server.close());
      return bound;
    },
  };
}

function admitted(viewer: Viewer): Viewer {
  if (!viewer.admitted) throw new Error('the viewer has not been admitted');
  return viewer;
}

/** One is made for each HLS request that is checked. An object literal with a getter would be garbage in V8's old generation. */
class HubStream implements SharedStream {
  readonly path: string;
  readonly #hub: Hub;

  constructor(hub: Hub, path: string) {
    this.#hub = hub;
    this.path = path;
  }

  get isLive(): boolean {
    return this.#hub.streams.get(this.path)?.live === true;
  }

  read(output: Output<Batch>, options: BatchOptions): Reader {
    return this.#hub.openStream(this.path).read(output, options);
  }
}
