/** Short shows on ever new paths, each with a viewer on every output, which end in every order. */
import { once } from 'node:events';
import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { Random } from '../fuzz/random.ts';
import { defer, withCleanup } from '../kit/cleanup.ts';
import type { Cluster } from '../kit/cluster.ts';
import { API_TOKEN, type Member } from '../kit/headwater.ts';
import { playNumbered, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';

const SHOWS_AT_ONCE = 4;
/** Past the headers and into the pictures. */
const ENOUGH_BYTES = 20_000;

async function received(emitter, event: string): Promise<void> {
  let bytes = 0;
  emitter.on(event, (data) => {
    bytes += data.length;
  });
  await waitFor('media', () => bytes > ENOUGH_BYTES);
}

async function fetchOk(url: URL | string): Promise<string> {
  const response = await fetch(url, { headers: { connection: 'close' }, signal: AbortSignal.timeout(20_000) });
  const text = await response.text();
  if (!response.ok) throw new Error(`${response.status} ${text}`);
  return text;
}

/** Each resolves once media has come out, and leaves when its show is cleaned up. */
const OUTPUTS: Record<string, (node: Member, path: string, cluster: Cluster) => Promise<unknown>> = {
  async RTMP(node, path) {
    const viewer = await playNumbered(node.url(path));
    await viewer.waitForFrame(60);
    if (viewer.flaws().length > 0) throw new Error(viewer.flaws().join());
  },
  async 'HTTP-FLV'(node, path) {
    const request = get(node.httpUrl(`${path}.flv`), { agent: false }).on('error', () => {});
    defer(() => request.destroy());
    const [response] = await once(request, 'response');
    await received(
      response.on('error', () => {}),
      'data',
    );
  },
  'WebSocket-FLV'(node, path) {
    const socket = new WebSocket(node.httpUrl(`${path}.flv`).replace('http', 'ws')).on('error', () => {});
    defer(() => socket.terminate());
    return received(socket, 'message');
  },
  async HLS(node, path) {
    let url = new URL(node.httpUrl(`${path}.m3u8`));
    // Down the playlists to a segment.
    while (url.pathname.endsWith('.m3u8')) {
      const playlist = url;
      url = new URL(
        await waitFor('an entry', async () => (await fetchOk(playlist)).match(/^[^#\n]+$/m)?.[0], 30_000),
        url,
      );
    }
    await fetchOk(url);
  },
  async restream(node, path, { api }) {
    const copy = node.url(`copy/${path}`);
    const { id } = await api.post('/v1/restreams', { path, url: copy });
    defer(() => api.delete(`/v1/restreams/${id}`));
    await waitFor('the copy', () => api.get(`/v1/streams/copy/${path}`));
    await (await playNumbered(copy)).waitForFrame();
  },
  recording: (_, path, { api }) =>
    waitFor('a recording', async () =>
      (await api.get(`/v1/recordings?path=${path}`)).items.some((item) => item.path === path),
    ),
  async API(_, path, { api }) {
    const events = get(`${api.baseUrl()}/v1/events`, {
      agent: false,
      headers: { authorization: `Bearer ${API_TOKEN}` },
    });
    defer(() => events.destroy());
    const [response] = await once(
      events.on('error', () => {}),
      'response',
    );
    if (response.on('error', () => {}).resume().statusCode !== 200)
      throw new Error(`events gave ${response.statusCode}`);
    for (const route of ['nodes', 'streams', 'sessions', `route?intent=play&path=${path}`])
      await api.get(`/v1/${route}`);
  },
};

export class Churn {
  /** How often each input and output has worked. */
  readonly counts: Record<string, number> = {};
  readonly failures: string[] = [];
  readonly #cluster: Cluster;
  readonly #random = new Random(1935);
  #shows = 0;

  constructor(cluster: Cluster) {
    this.#cluster = cluster;
  }

  async run(forMs: number): Promise<void> {
    const endMs = performance.now() + forMs;
    const lane = async () => {
      while (performance.now() < endMs) await this.#attempt('show', () => withCleanup(() => this.#show()));
    };
    await Promise.all(Array.from({ length: SHOWS_AT_ONCE }, lane));
  }

  async #show(): Promise<void> {
    const cluster = this.#cluster;
    const path = `live/show${++this.#shows}`;
    const anyNode = () => this.#random.pick(cluster.nodes());
    const entry = anyNode();
    const publisher = await publishNumbered(entry.url(path), { frameBytes: 4000 });
    this.#count(cluster.edges.includes(entry) ? 'publish through an edge' : 'publish to an origin');
    const watch = ([name, output]) => this.#attempt(name, () => output(anyNode(), path, cluster));
    await Promise.all(Object.entries(OUTPUTS).map(watch));

    const ending = this.#random.below(4);
    if (ending === 0) publisher.socket.resetAndDestroy();
    else if (ending === 1) publisher.rtmp.deleteStream(publisher.streamId);
    else if (ending === 2) await cluster.api.delete(`/v1/streams/${path}`);
    // With the fourth ending, the viewers are the first to leave.
    await sleep(this.#random.below(2000));
  }

  async #attempt(name: string, work: () => Promise<unknown>): Promise<void> {
    try {
      await work();
      this.#count(name);
    } catch (error) {
      this.failures.push(`${name}: ${error.message}`);
      // A cluster that is down must not turn this into a busy loop.
      await sleep(1000);
    }
  }

  #count(name: string): void {
    this.counts[name] = (this.counts[name] ?? 0) + 1;
  }
}
