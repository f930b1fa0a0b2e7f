import {
  Agent,
  announce,
  appOf,
  type Bus,
  type ClusterSecrets,
  type NodeAddress,
  NodePolicy,
  type NodeStatus,
} from '@headwater/cluster';
import { Hub, type Marker, type Publisher, Refusal, within } from '@headwater/hub';
import type { Logger, Registry, Settings } from '@headwater/runtime';
import { type Limits, resolveLimits } from '@headwater/server';
import { gracePeriods } from '@headwater/stream';
import { Access } from './access/access.ts';
import { Admission } from './admission.ts';
import { Capacity } from './capacity/capacity.ts';
import { serveCommands } from './commands.ts';
import type { Ingest, NodeContext } from './context.ts';
import { CutOffCheck } from './cut-off.ts';
import { drainSessions } from './drain.ts';
import { HttpPort } from './http/http-port.ts';
import { type HttpsPort, openHttpsPort } from './http/https-port.ts';
import { IncomingLinks } from './links/incoming.ts';
import { Links } from './links/links.ts';
import { LoadMeter } from './load-meter.ts';
import { addNodeMetrics } from './metrics.ts';
import type { Protocol, ProtocolHost } from './protocol.ts';
import { createProtocolHost } from './protocol-host.ts';
import { RoamingViewers } from './roaming-viewers.ts';
import { reportReaders, reportSessions } from './session-reports.ts';

export interface MediaNodeOptions
  extends Pick<NodeContext, 'id' | 'role' | 'settings' | 'log' | 'metrics' | 'bus' | 'secrets'> {
  readonly protocols: readonly Protocol[];
  /** An operator asked through the API. Whoever runs the node calls `drain`, and then ends the process. */
  onDrainRequest(): void;
}

/** What makes a node an origin or an edge. */
export interface Services {
  readonly ingest: Ingest;
  /** The node that a path is being pulled from. */
  upstreamOf(path: string): string | undefined;
}

/** What origins and edges have in common: a hub with its protocols, as a member of the cluster. */
export class MediaNode implements NodeContext {
  readonly id: string;
  readonly role: NodeStatus['role'];
  readonly region: string;
  readonly settings: Settings;
  readonly log: Logger;
  readonly metrics: Registry;
  readonly bus: Bus;
  readonly limits: Limits;
  readonly hub: Hub;
  readonly capacity: Capacity;
  readonly links: Links;
  readonly roamingViewers: RoamingViewers;
  readonly policy: NodePolicy;
  readonly access: Access;
  readonly http: HttpPort;
  readonly secrets: ClusterSecrets;
  readonly #drainTasks: (() => Promise<unknown>)[] = [];
  readonly #exitTasks: (() => Promise<unknown>)[] = [];
  readonly #options: MediaNodeOptions;
  readonly #agent: Agent;
  readonly #cutOff: CutOffCheck;
  readonly #meter: LoadMeter;
  readonly #startedAtMs = Date.now();
  #admission: Admission | undefined;
  #protocolHost: ProtocolHost | undefined;
  #https: HttpsPort | undefined;
  #address: NodeAddress | undefined;

  constructor(options: MediaNodeOptions) {
    const { id, settings, log, bus } = options;
    this.#options = options;
    this.id = id;
    this.role = options.role;
    this.region = settings.region;
    this.settings = settings;
    this.log = log;
    this.metrics = options.metrics;
    this.bus = bus;
    this.secrets = options.secrets;
    const checkMemory = (bytes: number) => this.capacity.memory?.checkMessage(bytes);
    this.limits = Object.assign(resolveLimits(settings.limits), { checkMemory });
    // A node that is the whole cluster has no links to resume.
    const windowMs = this.role === 'both' ? 0 : settings.linkWindowMs;
    this.hub = this.#createHub(windowMs);
    this.capacity = new Capacity(this, this.hub, windowMs);
    this.links = new Links(this);
    this.roamingViewers = new RoamingViewers(settings.hls.idleMs);
    this.#meter = new LoadMeter(this.hub, this.links);
    this.policy = new NodePolicy(bus, id);
    this.policy.on('change', (_, changes) => {
      if (changes.some(({ collection }) => collection === 'apps')) this.hub.updateTicks();
    });
    this.access = new Access(this);
    this.http = new HttpPort(this.hub, settings, log);
    this.#agent = new Agent({
      bus,
      log,
      policy: this.policy,
      secrets: this.secrets,
      status: () => this.#status(),
    });
    this.#cutOff = new CutOffCheck(this, this.#agent);
    this.hub.on('stream', (stream) => stream.on('live', () => this.#agent.noteEpoch(stream.epoch)));
    this.beforeExit(() => this.access.webhooks.settled());
    reportSessions(this);
    reportReaders(this);
    addNodeMetrics(this, this.#meter, () => this.#agent.inTouch);
  }

  get draining(): boolean {
    return this.#agent.draining;
  }

  get hasReleasedNodes(): boolean {
    return this.role !== 'both' && this.#agent.hasReleasedNodes;
  }

  get address(): NodeAddress {
    if (!this.#address) throw new Error('the node has not started');
    return this.#address;
  }

  get registered(): Promise<void> {
    return this.#agent.registered;
  }

  get unreadyReason(): string | undefined {
    return this.#agent.unreadyReason ?? this.#cutOff.unreadyReason;
  }

  whileDraining(task: () => Promise<unknown>): void {
    this.#drainTasks.push(task);
  }

  beforeExit(task: () => Promise<unknown>): void {
    this.#exitTasks.push(task);
  }

  /** Listens, and joins the cluster in the background. */
  async start({ ingest, upstreamOf }: Services): Promise<void> {
    this.#admission = new Admission(this, ingest);
    this.#address = await this.#startProtocols();
    serveCommands(this, { upstreamOf, drain: this.#options.onDrainRequest });
    this.#agent.start(ingest.localClaims);
    const { rtmpUrl, httpUrl, httpsUrl } = this.#address;
    this.log.info({ rtmp: rtmpUrl, http: httpUrl, https: httpsUrl, region: this.region }, 'listening');
  }

  /** Leaves routing, moves or closes everyone within `deadlineMs`, and leaves the cluster. */
  async drain(deadlineMs: number): Promise<void> {
    this.#agent.drain();
    this.#https?.drain();
    announce(this.bus, { type: 'node.draining', node: this.id });
    this.log.info({ sessions: this.hub.sessions.size, deadlineMs }, 'draining');
    const tasks = within(Promise.all(this.#drainTasks.map((task) => task())), deadlineMs, 'drain').catch(
      () => undefined,
    );
    await Promise.all([drainSessions(this, this.#options.protocols, deadlineMs), tasks]);
    this.hub.close();
    await Promise.all([this.#agent.stop(), ...this.#exitTasks.map((task) => task())]);
    this.#https?.close();
    this.http.close();
  }

  #createHub(windowMs: number): Hub {
    const { settings, limits } = this;
    return new Hub({
      limits,
      tickMs: settings.tickMs,
      tickMsFor: (path) => this.policy.current?.lists.apps.get(appOf(path))?.tickMs,
      stream: {
        gopBytes: limits.gopBytes,
        gopMs: limits.gopMs,
        windowMs,
        windowBytes: settings.linkWindowBytes,
        ...gracePeriods(settings.graceMs, settings.dropGraceMs),
      },
      onPublish: (publisher) => this.#requireAdmission().publish(publisher),
      onPlay: (viewer) => this.#requireAdmission().play(viewer),
      markersFor: (publisher) => this.#markersFor(publisher),
      allowanceFor: (path) => this.capacity.memory?.allowanceFor(path),
      checkConnection: () => this.capacity.checkConnection(),
    });
  }

  #markersFor(publisher: Publisher): Marker[] {
    const host = this.#protocolHost;
    return host ? this.#options.protocols.flatMap((protocol) => protocol.markerFor?.(publisher, host) ?? []) : [];
  }

  async #startProtocols(): Promise<NodeAddress> {
    const links = new IncomingLinks(this);
    const protocolHost = createProtocolHost(this, links);
    this.#protocolHost = protocolHost;
    const urls: Record<string, string> = {};
    for (const protocol of this.#options.protocols) Object.assign(urls, await protocol.start(protocolHost));
    this.#https = await openHttpsPort(protocolHost, this.http);
    return {
      id: this.id,
      host: protocolHost.host,
      ...links.address,
      httpPort: await this.http.port(),
      urls,
      rtmpUrl: urls.rtmp?.replace('/{rawPath}', '') ?? '',
      httpUrl: await this.http.baseUrl(),
      httpsUrl: this.#https?.baseUrl ?? this.settings.publicHttpsUrl?.replace(/\/+$/, ''),
    };
  }

  #status(): Omit<NodeStatus, 'state'> {
    const { role, region } = this;
    const load = this.capacity.report(this.#meter.load());
    return { ...this.address, role, region, startedAtMs: this.#startedAtMs, load };
  }

  #requireAdmission(): Admission {
    if (!this.#admission) throw new Refusal('this node is starting', { reason: 'unavailable' });
    return this.#admission;
  }
}
