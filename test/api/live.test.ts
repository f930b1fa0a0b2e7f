import { beforeAll, expect, test } from 'vitest';
import { type Cluster, startCluster } from '../kit/cluster.ts';
import { followEvents } from '../kit/events.ts';
import { makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';
import { API_TOKEN, COMMAND, READ_TOKEN } from '../kit/headwater.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { freePort } from '../kit/ports.ts';
import { run, startProcess } from '../kit/process.ts';
import { openRtmp } from '../kit/rtmp-peer.ts';
import { waitFor } from '../kit/wait.ts';

let cluster: Cluster;
beforeAll(async () => {
  cluster = await startCluster({ edges: [{ REGION: 'eu' }, { REGION: 'us' }], controls: 2 });
});

const ctlEnvironment = (token = API_TOKEN) => ({
  env: { HEADWATER_API_URL: cluster.controls[1].api.baseUrl(), HEADWATER_API_TOKEN: token },
});
const ctl = (line, token?) => run(process.execPath, [COMMAND, 'ctl', ...line.split(' ')], ctlEnvironment(token));

async function walk(path) {
  const items = [];
  let cursor = '';
  for (let page = 0; cursor !== null; page++) {
    // A cursor from one replica is good on the other.
    const answer = await cluster.controls[page % 2].api.get(`${path}&limit=2${cursor && `&cursor=${cursor}`}`);
    expect(answer.items.length).toBeLessThanOrEqual(2);
    items.push(...answer.items);
    cursor = answer.nextCursor;
  }
  return items;
}

test('a stream shows its codecs, size, rates, GOP, and its viewers on each edge; nodes show their load', async () => {
  const [eu, us] = cluster.edges;
  publishWithFfmpeg(await makeClip({ seconds: 30 }), eu.url('live/facts'));
  for (const edge of [eu, us, us]) await openRtmp('play', edge.url('live/facts'));
  const stream = await waitFor('a measured stream', async () => {
    const answer = await cluster.api.get('/v1/streams/live/facts');
    return answer.gopMs > 0 && answer.nodes.some(({ upstream }) => upstream) && answer;
  });

  expect(stream).toMatchObject({
    origin: cluster.origins[0].id,
    ingest: eu.id,
    viewers: 3,
    gopMs: 1000,
    framesPerSecond: 30,
    unreachable: [],
  });
  expect(stream.tracks).toMatchObject([
    { kind: 'video', codec: 'h264', width: 320, height: 180 },
    { kind: 'audio', codec: 'aac', sampleRate: 48_000 },
  ]);
  expect(stream.bitsPerSecond).toBeGreaterThan(100_000);
  expect(stream.nodes).toContainEqual({ id: us.id, role: 'edge', region: 'us', viewers: 2, upstream: stream.origin });
  await waitFor('the load', async () => {
    const [{ load }] = (await cluster.api.get('/v1/nodes?region=us')).items;
    return load.viewers === 2 && load.outBitsPerSecond > 0;
  });

  expect(await us.metric('headwater_sessions', 'role="viewer",protocol="rtmp"')).toBe(2);
  expect(await us.metric('headwater_first_frame_seconds_count')).toBe(2);
  expect(await us.metric('headwater_sent_bytes_total')).toBeGreaterThan(0);
  expect(await eu.metric('headwater_received_bytes_total')).toBeGreaterThan(0);
  expect(await cluster.origins[0].metric('headwater_claims')).toBe(1);
  expect(await cluster.controls[0].metric('headwater_cluster_nodes', 'role="edge"')).toBe(2);
  for (const member of [...cluster.nodes(), ...cluster.controls]) {
    const metrics = await (await member.ops('/metrics')).text();
    expect(metrics).toContain('headwater_event_loop_lag_seconds_count');
    expect(metrics).not.toMatch(/facts|127\.0\.0\.1/);
  }
});

test('lists page and filter across nodes and replicas', async () => {
  const paths = ['paged/a', 'paged/b', 'paged/c', 'paged/d', 'paged/é', 'pagee/z'];
  for (const path of paths) await publishNumbered(cluster.origins[0].url(path), { frameBytes: 64 });
  for (const edge of [...cluster.edges, ...cluster.edges, cluster.edges[0]]) await playNumbered(edge.url('paged/a'));

  expect((await walk('/v1/streams?prefix=paged/')).map(({ path }) => path)).toEqual(paths.slice(0, 5));
  const viewers = await walk('/v1/sessions?path=paged/a&role=viewer');
  expect(new Set(viewers.map(({ id }) => id)).size).toBe(5);
  expect(viewers[0]).toMatchObject({
    address: '127.0.0.1',
    protocol: 'rtmp',
    droppedFrames: 0,
    bytes: expect.any(Number),
  });
  expect(await walk(`/v1/sessions?path=paged/a&node=${cluster.edges[1].id}`)).toHaveLength(2);
  expect(await walk('/v1/nodes?role=edge')).toHaveLength(2);
});

test('a viewer and a publisher are kicked wherever they are, and the event stream tells it all', async () => {
  const events = await followEvents(cluster.controls[1].api, '?path=live/kicked');
  const publisher = await publishNumbered(cluster.edges[0].url('live/kicked'));
  const [kicked, spared] = [
    await playNumbered(cluster.edges[1].url('live/kicked')),
    await playNumbered(cluster.origins[0].url('live/kicked')),
  ];
  const [{ id }] = (await cluster.api.get(`/v1/sessions?path=live/kicked&node=${cluster.edges[1].id}`)).items;

  await cluster.api.delete(`/v1/sessions/${id}`);
  expect(await waitFor('the kick', () => kicked.error())).toBe('disconnected by an operator');
  expect((await cluster.api.request('DELETE', `/v1/sessions/${id}`)).status).toBe(404);
  await cluster.api.delete('/v1/streams/live/kicked');
  expect(await waitFor('the kick', () => publisher.error())).toBe('disconnected by an operator');
  expect(spared.isConnected()).toBe(true);

  await events.waitForEvent('stream.released');
  expect(await events.waitForEvent('viewer.ended')).toMatchObject({
    id,
    node: cluster.edges[1].id,
    reason: 'disconnected by an operator',
  });
  expect(new Set(events.all().map(({ type }) => type))).toEqual(
    new Set([
      'stream.claimed',
      'publisher.started',
      'viewer.started',
      'viewer.ended',
      'publisher.ended',
      'stream.released',
    ]),
  );
});

test('ctl shows tables and JSON, changes things, follows events, and tells failures by exit code', async () => {
  const following = startProcess(
    process.execPath,
    [COMMAND, 'ctl', 'events', '--types', 'configuration'],
    ctlEnvironment(),
  );
  await publishNumbered(cluster.origins[0].url('ctl/show'));
  expect((await ctl('nodes --role origin')).stdout).toMatch(
    new RegExp(`^ID +ROLE +REGION.*\n${cluster.origins[0].id} +origin +default +ready.*\n$`),
  );
  expect(JSON.parse((await ctl('streams list --prefix ctl/ --json')).stdout).items).toMatchObject([
    { path: 'ctl/show' },
  ]);
  expect((await ctl('keys create ctl/show')).stdout).toMatch(/^key +hwk_\w+$/m);
  expect((await ctl('apps set ctl playAuth=token playDeny=192.0.2.1,192.0.2.2')).code).toBe(0);
  expect(await cluster.api.get('/v1/apps/ctl')).toEqual({
    app: 'ctl',
    playAuth: 'token',
    playDeny: ['192.0.2.1', '192.0.2.2'],
  });
  await playNumbered(
    cluster.edges[0].url(`ctl/show?token=${(await ctl('tokens create ctl/show --expires-in 60')).stdout.trim()}`),
  );
  await waitFor(
    'ctl to show an event',
    async () => (await cluster.api.put('/v1/apps/other', {})) && following.stdout().includes('configuration.changed'),
  );

  expect(await ctl('apps set ctl playauth=open')).toMatchObject({
    code: 1,
    output: 'headwater: playauth is not a known field\n',
  });
  expect((await ctl('keys create')).code).toBe(2);
  expect((await ctl(`nodes --api-url http://127.0.0.1:${await freePort()}`)).code).toBe(3);
  expect((await ctl('streams kick ctl/show', READ_TOKEN)).code).toBe(4);
  expect((await ctl('streams show ctl/nothing')).code).toBe(5);
  expect(await ctl('--help')).toMatchObject({ code: 0, stdout: expect.stringContaining('Exit codes') });
});

test('a list says so when a node does not answer', async () => {
  await publishNumbered(cluster.origins[0].url('live/partial'));
  const frozen = cluster.edges[1];
  frozen.signal('SIGSTOP');
  const [sessions, streams, kick] = await Promise.all([
    cluster.api.get('/v1/sessions?path=live/partial'),
    cluster.api.get('/v1/streams'),
    cluster.api.request('DELETE', '/v1/sessions/unknown'),
  ]);
  frozen.signal('SIGCONT');
  expect(sessions).toMatchObject({ unreachable: [frozen.id], items: [{ path: 'live/partial' }] });
  expect(streams.unreachable).toEqual([frozen.id]);
  expect(kick).toMatchObject({ status: 503, body: { detail: expect.stringContaining(frozen.id) } });
});
