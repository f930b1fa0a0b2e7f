/** A cluster of the release is replaced by today's build, one member at a time, while it carries streams. */
import { expect, test } from 'vitest';
import { currentBuild, releasedBuild } from '../kit/builds.ts';
import { startCluster } from '../kit/cluster.ts';
import { waitFor } from '../kit/wait.ts';
import { startShow } from './show.fixture.ts';

const released = await releasedBuild();
const buildOf = (member) => (member.command === released.command ? released : currentBuild).name;

/** Two origins, an edge for the encoder in a region of its own, and two edges of which one pulls for the other. */
async function startUpgrade() {
  const cluster = await startCluster({ origins: 2, edges: [{ REGION: 'in' }, {}, {}], command: released.command });
  await cluster.api.put('/v1/apps/live', { recording: { enabled: true } });
  const shows = [];
  const roleOf = (node) => (cluster.origins.includes(node) ? 'origin' : 'edge');
  const describe = (node) => `${buildOf(node)} ${roleOf(node)}`;
  /** Every kind of link that has been seen, such as "released edge pulls from current origin". */
  const links = new Set();

  async function noteLinks(show) {
    for (const { from, verb, to } of await show.links()) links.add(`${describe(from)} ${verb} ${describe(to)}`);
  }

  async function addShow(encoderEdge) {
    shows.push(await startShow(cluster, encoderEdge, `live/show${shows.length}`));
    await noteLinks(shows.at(-1));
  }

  async function check() {
    await Promise.all(shows.map((show) => show.expectWhole()));
    await Promise.all(shows.map(noteLinks));
  }

  async function replace(role, member) {
    expect(await member.stop(60_000)).toEqual({ code: 0, signal: null });
    return cluster.add(role, member.variables, currentBuild.command);
  }

  async function upgradeControl() {
    await replace('control', cluster.controls[0]);
    await check();
  }

  /** The owner goes first, so that the stream moves to the other released origin, and from there to a current one. */
  async function upgradeOrigins() {
    const owner = await cluster.ownerOf(shows[0].path);
    for (const origin of [owner, cluster.origins.find((other) => other !== owner)]) {
      await replace('origin', origin);
      await check();
    }
  }

  /** Its own viewer has to connect again. The edge behind it must notice nothing. */
  async function upgradePullingEdge() {
    const [show] = shows;
    const { to: puller } = await waitFor('one edge to pull from another', async () =>
      (await show.links()).find(({ to }) => roleOf(to) === 'edge'),
    );
    const upgraded = await replace('edge', puller);
    await show.moveViewer(puller, upgraded);
    await addShow(upgraded);
    // The region's pulling edge is chosen by the path, so more paths soon have each build pull from the other.
    const wanted = ['released edge pulls from current edge', 'current edge pulls from released edge'];
    while (!wanted.every((link) => links.has(link))) {
      expect(shows.length, `paths tried, which gave only: ${[...links]}`).toBeLessThan(20);
      await addShow(cluster.edges[0]);
    }
    await check();
  }

  async function finish() {
    await Promise.all(shows.map((show) => show.endAndExpectRecorded()));
    return [...links];
  }

  await addShow(cluster.edges[0]);
  await check();
  return { upgradeControl, upgradeOrigins, upgradePullingEdge, finish };
}

test.concurrent('no frame is lost when control is upgraded first, then the origins, then an edge', async () => {
  const upgrade = await startUpgrade();
  await upgrade.upgradeControl();
  await upgrade.upgradeOrigins();
  await upgrade.upgradePullingEdge();
  expect(await upgrade.finish()).toEqual(
    expect.arrayContaining(['released edge pushes to current origin', 'released edge pulls from current origin']),
  );
});

test.concurrent('no frame is lost when an edge is upgraded first, then the origins, then control', async () => {
  const upgrade = await startUpgrade();
  await upgrade.upgradePullingEdge();
  await upgrade.upgradeOrigins();
  await upgrade.upgradeControl();
  expect(await upgrade.finish()).toEqual(
    expect.arrayContaining(['current edge pushes to released origin', 'current edge pulls from released origin']),
  );
});
