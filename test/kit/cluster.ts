import { apiClient } from './api.ts';
import { API_TOKEN, type Member, startMember, type Variables } from './headwater.ts';
import { startNats } from './nats.ts';
import { startRedis } from './redis.ts';
import { waitFor } from './wait.ts';

/** A number of members, or each one's own settings. */
type Wanted = number | readonly Variables[];

export interface ClusterOptions {
  /** Default 1. */
  readonly origins?: Wanted;
  /** Default 1. */
  readonly edges?: Wanted;
  /** Default 1. */
  readonly controls?: Wanted;
  /** For every member. If they name a NATS or a Redis, none is started. */
  readonly variables?: Variables;
  /** The program that members run, unless `add` is given another. Default: today's build. */
  readonly command?: string;
}

export type Cluster = Awaited<ReturnType<typeof startCluster>>;

/** Real Redis and NATS, and a process for every member. Resolves when all are ready. */
export async function startCluster({
  origins = 1,
  edges = 1,
  controls = 1,
  variables = {},
  command,
}: ClusterOptions = {}) {
  const [redis, nats] = await Promise.all([
    variables.REDIS_URL || variables.REDIS_SENTINELS ? undefined : startRedis(),
    variables.NATS_URL ? undefined : startNats(),
  ]);
  const shared = { REDIS_URL: redis?.url, NATS_URL: nats?.url, ...variables };
  const members = { origin: [] as Member[], edge: [] as Member[], control: [] as Member[] };
  const nodes = () => [...members.origin, ...members.edge].filter((member) => member.isRunning());
  const api = apiClient(
    () => `http://127.0.0.1:${members.control.find((member) => member.isRunning())?.apiPort}`,
    API_TOKEN,
  );

  async function start(role: keyof typeof members, own: Variables = {}, ownCommand = command): Promise<Member> {
    const member = await startMember(role, { ...shared, ...own }, ownCommand);
    members[role].push(member);
    return member;
  }

  for (const [role, wanted] of [
    ['control', controls],
    ['origin', origins],
    ['edge', edges],
  ] as const) {
    for (const own of typeof wanted === 'number' ? Array(wanted).fill({}) : wanted) await start(role, own);
  }
  await Promise.all(
    Object.values(members)
      .flat()
      .map((member) => member.ready()),
  );
  // Control keeps its list of nodes for a moment, so routing is the last to know.
  for (const node of nodes()) {
    const intent = members.edge.includes(node) ? 'play' : 'publish';
    for (const control of members.control) {
      await waitFor(`${node.id} to be routed to`, async () => {
        const route = await control.api.get(
          `/v1/route?path=kit/ready&intent=${intent}&region=${node.variables.REGION ?? 'default'}`,
        );
        return route.node.startsWith(node.id);
      });
    }
  }

  return {
    redis,
    nats,
    origins: members.origin,
    edges: members.edge,
    controls: members.control,
    /** Origins and edges that are running. */
    nodes,
    /** Through the first replica that is running. */
    api,
    /** Starts one more member, and waits until it is ready. */
    add: async (role: keyof typeof members, own?: Variables, ownCommand?: string) =>
      (await start(role, own, ownCommand)).ready(),
    /** Waits until the path has an owner. */
    ownerOf: (path: string) =>
      waitFor(`an owner of ${path}`, async () => {
        const { origin } = await api.get(`/v1/streams/${path}`);
        return nodes().find(({ id }) => id === origin);
      }),
    /** Everything that the members have logged. */
    logs: () =>
      Object.values(members)
        .flat()
        .map((member) => member.output())
        .join(''),
  };
}
