import { AsyncResource } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { COMMAND, type Member, startMember, type Variables } from '../../kit/headwater.ts';
import { startNats } from '../../kit/nats.ts';
import { startRedis } from '../../kit/redis.ts';
import { waitFor } from '../../kit/wait.ts';
import { CLEAR_LINK, type LinkShape } from './link.ts';
import { type NearHost, type NetworkHost, startNetwork } from './network.ts';

export interface Origin extends Member {
  readonly host: NearHost;
}

export type Sites = Awaited<ReturnType<typeof startSites>>;

/** More than heartbeats need in a tenth of a second, and less than any stream does. */
const QUIET_BYTES = 5000;

export function startMemberOn(host: NetworkHost, role: Parameters<typeof startMember>[0], variables: Variables = {}) {
  const reachable = { HOST: '0.0.0.0', ADVERTISE_HOST: host.advertised, PUBLISH_AUTH: 'open' };
  return startMember(role, { ...reachable, ...variables }, COMMAND, host).then((member) => member.ready());
}

/**
 * A cluster on the test network, for all the tests of a file. NATS, Redis, control and the origins are at the near
 * site, each origin on a host of its own. The app `live` is recorded.
 */
export async function startSites({ origins: originCount = 1, nearEdges = 1, farEdges = 1, shape = {} } = {}) {
  const network = await startNetwork();
  const { link } = network;
  await link.set(shape);
  const [nats, redis] = await Promise.all([startNats({ host: network.main.address }), startRedis()]);
  const startNode = (host: NetworkHost, role: 'origin' | 'edge', REGION: string) =>
    startMemberOn(host, role, { NATS_URL: nats.url, REGION });
  const several = <T>(length: number, start: () => Promise<T>) => Promise.all(Array.from({ length }, start));

  /** Dead ones too, for their recordings and logs. */
  const origins: Origin[] = [];
  // Bound to the file's scope, so that an origin outlives the test that needed it.
  const addOrigin = AsyncResource.bind(async () => {
    const host = await network.addNearHost();
    origins.push({ ...(await startNode(host, 'origin', 'near')), host });
  });
  const [control, near, far] = await Promise.all([
    startMemberOn(network.main, 'control', { NATS_URL: nats.url, REDIS_URL: redis.url }),
    several(nearEdges, () => startNode(network.main, 'edge', 'near')),
    several(farEdges, () => startNode(network.far, 'edge', 'far')),
    several(originCount, addOrigin),
  ]);
  const { api } = control;
  await waitFor('recording to be on', () => api.patch('/v1/apps/live', { recording: { enabled: true } }));
  const nodes = () => [...origins, ...near, ...far].filter((node) => node.isRunning());

  async function isLinkQuiet(): Promise<boolean> {
    const before = await link.bytes();
    await sleep(100);
    const after = await link.bytes();
    return after.toFar - before.toFar + after.toNear - before.toNear < QUIET_BYTES;
  }

  async function areAllListed(): Promise<boolean> {
    const { items } = await api.get('/v1/nodes');
    return items.length === nodes().length && nodes().every((node) => items.some(({ id }) => id === node.id));
  }

  return {
    link,
    api,
    control,
    origins,
    near,
    far,
    members: () => [control, ...origins, ...near, ...far],
    /** Waits until the path has an owner that is running. */
    ownerOf: (path: string): Promise<Origin> =>
      waitFor(`an owner of ${path}`, async () => {
        const { origin } = await api.get(`/v1/streams/${path}`);
        return origins.find((node) => node.id === origin && node.isRunning());
      }),
    /** Replaces the origins that the last test ended, lets its traffic die down, and gives the link this shape. */
    async reset(shape: Partial<LinkShape>): Promise<void> {
      await link.set({ ...CLEAR_LINK, rttMs: shape.rttMs ?? 0 });
      await several(originCount - origins.filter((origin) => origin.isRunning()).length, addOrigin);
      await waitFor('control to list the running nodes and no others', areAllListed);
      await Promise.all(nodes().map((node) => node.ready()));
      await waitFor('the link to be quiet', isLinkQuiet, 30_000);
      await link.set(shape);
    },
  };
}
