import { Agent, messages, NodePolicy, type StreamWarning } from '@headwater/cluster';
import { NatsBus } from '@headwater/cluster/nats';
import { encodeFrames } from '@headwater/rtmp';
import { beforeAll, expect, test } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import { type Cluster, startCluster } from '../kit/cluster.ts';
import { API_TOKEN, COMMAND } from '../kit/headwater.ts';
import { silentLog } from '../kit/log.ts';
import { numberedTags, publishNumbered } from '../kit/numbered.ts';
import { run } from '../kit/process.ts';
import { openRtmp } from '../kit/rtmp-peer.ts';
import { waitFor } from '../kit/wait.ts';

let cluster: Cluster;
beforeAll(async () => {
  cluster = await startCluster({ edges: 0 });
});

const narrow = (to: string) => ({ code: 'narrow-link', message: `the link to ${to} is too narrow` });

/** Joins the cluster as an edge that carries one stream, and has these warnings about it. */
async function addEdge(id: string, path: string, warnings: StreamWarning[]): Promise<void> {
  const bus = new NatsBus({ urls: [cluster.nats.url], name: id }, silentLog);
  messages.describeStreams.serve(bus, () => ({ streams: [{ path, viewers: 0, ingest: false, warnings }] }), id);
  const [{ load }] = (await cluster.api.get('/v1/nodes')).items;
  const address = { id, host: '127.0.0.1', port: 0, httpPort: 0, rtmpUrl: '', httpUrl: '' };
  const status = () => ({ ...address, role: 'edge' as const, region: 'far', startedAtMs: 1, load });
  const agent = new Agent({ bus, log: silentLog, policy: new NodePolicy(bus, id), status });
  defer(() => agent.stop().then(() => bus.close()));
  agent.start();
  await agent.registered;
}

async function ctl(...args: string[]): Promise<string> {
  const env = { HEADWATER_API_URL: cluster.api.baseUrl(), HEADWATER_API_TOKEN: API_TOKEN };
  return (await run(process.execPath, [COMMAND, 'ctl', ...args], { env })).stdout;
}

test("a stream has every node's warnings, each once, in the API and in ctl", async () => {
  for (const path of ['live/narrow', 'live/well']) await publishNumbered(cluster.origins[0].url(path));
  await addEdge('a', 'live/narrow', [narrow('a')]);
  await addEdge('b', 'live/narrow', [narrow('a'), narrow('b')]);

  const warnings = [narrow('a'), narrow('b')];
  expect((await cluster.api.get('/v1/streams/live/narrow')).warnings).toEqual(warnings);
  expect((await cluster.api.get('/v1/streams?prefix=live/')).items).toMatchObject([
    { path: 'live/narrow', warnings },
    { path: 'live/well', warnings: [] },
  ]);
  const table = await ctl('streams');
  expect(table).toMatch(/^live\/narrow .* \d+s +narrow-link$/m);
  expect(table).toMatch(/^live\/well .* -$/m);
  expect(await ctl('streams', 'show', 'live/narrow')).toContain(narrow('b').message);
});

test("an encoder's faults are named in the API and in ctl, and logged once, by its own node", async () => {
  const [[origin], edge] = [cluster.origins, await cluster.add('edge')];
  const encoder = await openRtmp('publish', edge.url('faulty/show'));
  const tags = Array.from({ length: 150 }, (_, number) => numberedTags(number, 'main', 200, 250)).flat();
  const withG711 = tags.map((tag) => (tag.kind === 'audio' ? { ...tag, data: Buffer.from('72d5d5', 'hex') } : tag));
  encoder.socket.write(encodeFrames(withG711, encoder.streamId, encoder.rtmp.chunkSize));

  const warnings = await waitFor('two warnings', async () => {
    const { warnings } = await cluster.api.get('/v1/streams/faulty/show');
    return warnings.length === 2 && warnings;
  });
  expect(warnings.toSorted((a, b) => a.code.localeCompare(b.code))).toEqual([
    { code: 'audio-codec', message: expect.stringMatching(/G\.711.*-c:a aac/) },
    { code: 'long-gop', message: expect.stringMatching(/more than 5\.0 s apart.*Keyframe Interval.*-g 60/) },
  ]);
  const [table, shown] = await Promise.all([ctl('streams'), ctl('streams', 'show', 'faulty/show')]);
  for (const { code, message } of warnings) {
    expect(table).toMatch(new RegExp(`^faulty/show .*${code}`, 'm'));
    expect(shown).toContain(message);
    expect([edge, origin].map((node) => node.output().split(message).length - 1)).toEqual([1, 0]);
  }
});

test('a stream has at most 20 warnings', async () => {
  await publishNumbered(cluster.origins[0].url('crowded/show'));
  const warnings = Array.from({ length: 50 }, (_, index) => narrow(`edge-${index}`));
  await addEdge('c', 'crowded/show', warnings);
  expect((await cluster.api.get('/v1/streams/crowded/show')).warnings).toEqual(warnings.slice(0, 20));
});
