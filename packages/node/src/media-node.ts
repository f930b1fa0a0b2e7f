import {
  Agent,
  announce,
  type Bus,
  fingerprintOf,
  type NodeAddress,
  NodePolicy,
  type NodeStatus,
} from '@headwater/cluster';
import type { Logger, Registry, Settings } from '@headwater/runtime';
import { createServer, Refusal, type Server } from '@headwater/server';
import { Access } from './access/access.ts';
import { Admission } from './admission.ts';
import { serveCommands } from './commands.ts';
import type { NodeContext } from './context.ts';
import { drainSessions } from './drain.ts';
import { serveFlv } from './flv/serve-flv.ts';
import { serveHls } from './hls/serve-hls.ts';
import { HttpPort } from './http/http-port.ts';
import type { Ingest } from './ingest.ts';
import { Links } from './links.ts';
import { openPorts } from './listeners.ts';
import { LoadMeter } from './load-meter.ts';
import { addNodeMetrics } from './metrics.ts';
import { reportSessions } from './session-reports.ts';

export interface MediaNodeOptions
  extends Pick<NodeContext, 'id' | 'role' | 'settings' | 'log' | 'metrics' | 'bus' | 'clusterSecret'> {
  /** An operator asked through the API. Whoever runs the node calls `drain`, and then ends the process. */
  onDrainRequest(): void;
}

/** What makes a node an origin or an edge. */
export interface Services {
  readonly ingest: Ingest;
  /** The node that a path is being pulled from. */
  upstreamOf(path: string): string | undefined;
}

/** What origins and edges have in common: an RTMP server that is a member of the cluster. */
export class MediaNode implements NodeContext {
  readonly id: string;
  readonly role: NodeStatus['role'];
  readonly region: string;
  readonly settings: Settings;
  readonly log: Logger;
  readonly metrics: Registry;
  readonly bus: Bus;
  readonly server: Server;
  readonly links: Links;
  readonly policy: NodePolicy;
  readonly access: Access;
  readonly http: HttpPort;
  readonly clusterSecret: string;
  readonly #exitTasks: (() => Promise<void>)[] = [];
  readonly #options: MediaNodeOptions;
  readonly #agent: Agent;
  readonly #meter: LoadMeter;
  readonly #startedAtMs = Date.now();
  #admission: Admission | undefined;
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
    this.clusterSecret = options.clusterSecret;
    this.server = createServer({
      tickMs: settings.tickMs,
      graceMs: settings.graceMs,
      chunkSize: settings.chunkSize,
      limits: settings.limits,
      // A node that is the whole cluster has no links to resume.
      linkWindow: { ms: options.role === 'both' ? 0 : settings.linkWindowMs, bytes: settings.linkWindowBytes },
      onConnect: (request) => this.access.admitConnection(request),
      onPublish: (publisher) => this.#requireAdmission().publish(publisher),
      onPlay: (viewer) => this.#requireAdmission().play(viewer),
    });
    this.links = new Links(this);
    this.#meter = new LoadMeter(this.server, this.links);
    this.policy = new NodePolicy(bus, id);
    this.access = new Access(this);
    this.http = new HttpPort(this.server, settings, log);
    this.#agent = new Agent({
      bus,
      log,
      policy: this.policy,
      secretFingerprint: fingerprintOf(this.clusterSecret),
      status: () => this.#status(),
    });
    this.server.on('stream', (stream) => stream.on('live', () => this.#agent.noteEpoch(stream.epoch)));
    this.beforeExit(() => this.access.webhooks.settled());
    serveFlv(this);
    serveHls(this);
    reportSessions(this);
    addNodeMetrics(this, this.#meter, () => this.#agent.inTouch);
  }

  get draining(): boolean {
    return this.#agent.draining;
  }

  get address(): NodeAddress {
    if (!this.#address) throw new Error('the node has not started');
    return this.#address;
  }

  get registered(): Promise<void> {
    return this.#agent.registered;
  }

  get unreadyReason(): string | undefined {
    return this.#agent.unreadyReason;
  }

  beforeExit(task: () => Promise<void>): void {
    this.#exitTasks.push(task);
  }

  /** Listens, and joins the cluster in the background. */
  async start({ ingest, upstreamOf }: Services): Promise<void> {
    this.#admission = new Admission(this, ingest);
    this.#address = await openPorts(this);
    serveCommands(this, { upstreamOf, drain: this.#options.onDrainRequest });
    this.#agent.start(ingest.ledger);
    this.log.info({ rtmp: this.#address.rtmpUrl, http: this.#address.httpUrl, region: this.region }, 'listening');
  }

  /** Leaves routing, moves or closes everyone within `deadlineMs`, and leaves the cluster. */
  async drain(deadlineMs: number): Promise<void> {
    this.#agent.drain();
    announce(this.bus, { type: 'node.draining', node: this.id });
    this.log.info({ sessions: this.server.sessions.size, deadlineMs }, 'draining');
    await drainSessions(this, deadlineMs);
    await Promise.all([this.server.close(), this.#agent.stop()]);
    this.http.close();
    await Promise.all(this.#exitTasks.map((task) => task()));
  }

  #status(): Omit<NodeStatus, 'state'> {
    const { role, region } = this;
    return { ...this.address, role, region, startedAtMs: this.#startedAtMs, load: this.#meter.load() };
  }

  #requireAdmission(): Admission {
    if (!this.#admission) throw new Refusal('this node is starting', { reason: 'unavailable' });
    return this.#admission;
  }
}
