import { expect, test } from 'vitest';
import { bareViewer, indexesOf, openClient, programme, range } from '../../packages/server/src/sockets.fixture.ts';
import { startCluster } from '../kit/cluster.ts';
import { waitFor } from '../kit/wait.ts';

test("our client follows a draining origin's reconnect request, and an edge's viewer loses no frame", async () => {
  const { origins, edges } = await startCluster({ origins: 2 });
  const client = await openClient(origins[0].url('live/show'));
  const publication = await client.publish();
  const viewer = await bareViewer(edges[0].rtmpPort);
  const moves = [];
  client.on('reconnect', (origin) => moves.push(origin));
  let count = 0;
  // One GOP for as long as the edge needs to find the new origin, whose cache then still holds its start.
  const send = (gop) => programme(count, ++count, { gop }).map((frame) => publication.write(frame));
  await waitFor('the first frames', () => send(10_000) && viewer.frames.length > 0);

  origins[0].signal('SIGTERM');
  const before = client.serverProperties;
  await waitFor('the new connection', () => send(10_000) && client.serverProperties !== before);
  send(1);
  await waitFor('the move', () => moves.length > 0);
  const last = count + 5;
  while (count < last) send(10_000);
  await waitFor('the last frames', () => indexesOf(viewer.frames, 'video').at(-1) === last - 1);
  expect(moves).toEqual([origins[1].url('').slice(0, -1)]);
  expect(indexesOf(viewer.frames, 'video')).toEqual(range(0, last));
});
