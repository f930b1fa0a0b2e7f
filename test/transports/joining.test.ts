import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as kit from '../../packages/server/src/sockets.fixture.ts';
import { startEveryTransport } from './server.fixture.ts';

// These never take a write on the spot, so the GOP reaches them through the viewer's queue.
test.each(['rtmps', 'rtmpe'])('a viewer over %s gets all of a large GOP, and what follows it', async (scheme) => {
  const { ports, url, caFile, errors } = await startEveryTransport();
  const sent = kit.programme(0, 120, { gop: 200, bytes: 60 * kit.KIB });
  const [publisher, early] = [await kit.barePublisher(ports.rtmp), await kit.bareViewer(ports.rtmp)];
  publisher.send(sent.slice(0, 200));
  await kit.waitFor('the GOP to be cached', () => early.frames.length === 200);

  const client = await kit.openClient(url(scheme, 'live'), { tls: { ca: readFileSync(caFile) } });
  const frames = kit.gather(await client.play('show'));
  publisher.send(sent.slice(200));
  await kit.waitFor('every frame', () => frames.length === sent.length);
  expect([kit.firstDifference(frames, sent), errors]).toEqual([-1, []]);
});
