import { appendFileSync } from 'node:fs';
import { expect } from 'vitest';
import { type Cluster, type ClusterOptions, startCluster } from '../kit/cluster.ts';
import type { Member } from '../kit/headwater.ts';
import { FPS, type NumberedPublisher, type NumberedViewer, playNumbered, publishNumbered } from '../kit/numbered.ts';
import type { TestRedis } from '../kit/redis.ts';
import { waitFor } from '../kit/wait.ts';

export const PATH = 'live/show';
/** What Redis holds when no stream is live. */
const RESTING_KEYS = ['headwater:configuration', 'headwater:directory', 'headwater:nodes', 'headwater:seen'];

/** What a busy machine may add to a pause. */
const BUSY_MACHINE_MS = 3000;

/** Fails on a pause far beyond its target. `npm run measure faults` collects the times and holds them to the target itself. */
export function recordTime(fault: string, ms: number, targetMs: number): void {
  expect(ms, `the pause after: ${fault}`).toBeLessThan(2 * targetMs + BUSY_MACHINE_MS);
  const file = process.env.HEADWATER_TEST_TIMES;
  if (file) appendFileSync(file, `${JSON.stringify({ fault, ms: Math.round(ms), targetMs })}\n`);
}

export function longestPauseMs(viewers: readonly NumberedViewer[], sinceMs: number): number {
  return Math.max(...viewers.map((viewer) => viewer.longestPauseMs(sinceMs)));
}

/** Waits until every viewer has half a second of what the publisher has yet to send, and checks all that they got. */
export async function expectWhole(publisher: NumberedPublisher, viewers: readonly NumberedViewer[], label = 'main') {
  const target = publisher.sent() + FPS / 2;
  for (const viewer of viewers) {
    await viewer.waitForFrame(target, label);
    expect(viewer.flaws()).toEqual([]);
    expect(viewer.isConnected()).toBe(true);
  }
  expect(publisher.isConnected()).toBe(true);
}

async function resourcesOf(node: Member, isOrigin: boolean): Promise<Record<string, number>> {
  return {
    timers: await node.metric('nodejs_active_resources', 'type="Timeout"'),
    sockets: await node.metric('nodejs_active_resources', 'type="TCPSocketWrap"'),
    connections: await node.metric('headwater_connections'),
    pulls: await node.metric('headwater_pulls'),
    claims: isOrigin ? await node.metric('headwater_claims') : 0,
  };
}

/** A cluster to break, with the clients on it and the check that nothing is left over afterwards. */
export async function startStage({ variables, ...options }: ClusterOptions) {
  const cluster: Cluster = await startCluster({ ...options, variables: { LINGER_MS: 200, ...variables } });
  const idle = await resourcesOf(cluster.origins[0], true);
  const clients: { close(): void }[] = [];
  const remember = <Client extends { close(): void }>(client: Client) => {
    clients.push(client);
    return client;
  };

  return {
    ...cluster,
    publish: async (node: Member, label = 'main', path = PATH) =>
      remember(await publishNumbered(node.url(path), { label })),
    /** One viewer on each node, once all have a picture. */
    async watch(nodes: readonly Member[], path = PATH) {
      const viewers = await Promise.all(nodes.map(async (node) => remember(await playNumbered(node.url(path)))));
      for (const viewer of viewers) await waitFor('a first picture', () => viewer.pictures().length > 0);
      return viewers;
    },
    async expectNothingLeft(redis = cluster.redis as TestRedis) {
      for (const client of clients) client.close();
      for (const node of cluster.nodes()) {
        await waitFor(`${node.id} to hold no more than when it was idle`, async () => {
          const held = await resourcesOf(node, cluster.origins.includes(node));
          for (const name of Object.keys(idle)) expect(held[name], name).toBeLessThanOrEqual(idle[name]);
          return true;
        });
      }
      await waitFor('Redis to hold only the running nodes', async () => {
        const keys = (await redis.command('KEYS', '*')) as string[];
        expect(
          keys.filter((key) => !RESTING_KEYS.includes(key) && !key.startsWith('headwater:configuration:')),
        ).toEqual([]);
        const running = cluster
          .nodes()
          .map(({ id }) => id)
          .sort();
        expect(((await redis.command('HKEYS', 'headwater:nodes')) as string[]).sort()).toEqual(running);
        expect(((await redis.command('ZRANGE', 'headwater:seen', 0, -1)) as string[]).sort()).toEqual(running);
        return true;
      });
    },
  };
}

export type Stage = Awaited<ReturnType<typeof startStage>>;
