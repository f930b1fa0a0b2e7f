/** Every way in which a stream leaves the cluster. A new protocol adds its output here. */
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer } from '@headwater/server';
import { get } from '../hls/client.fixture.ts';
import { defer } from '../kit/cleanup.ts';
import { playFlv } from '../kit/flv-viewer.ts';
import { openRtmp } from '../kit/rtmp-peer.ts';
import { filesUnder } from '../recording/files.fixture.ts';

const POLL_MS = 200;

async function startLibraryServer(options = {}) {
  const server = createServer(options);
  defer(() => server.close());
  return { server, port: (await server.listen({ port: 0 })).port };
}

/** Fetches each segment once, as a player does, with its init section whenever that changes. */
export function followHls(entry: string): Buffer[] {
  const pieces: Buffer[] = [];
  const fetched = new Set<string>();
  let [playlist, init, isStopped] = [undefined, undefined, false];
  defer(() => {
    isStopped = true;
  });
  const take = async (uri) => {
    const { status, bytes } = await get(new URL(uri, entry));
    if (status !== 200) throw new Error(`${uri} gave ${status}`);
    pieces.push(bytes);
  };

  async function poll() {
    const { status, text } = await get(playlist ?? entry);
    if (status !== 200) return;
    if (!playlist) {
      playlist = new URL(/^[^#\n].*$/m.exec(text)[0], entry);
      return poll();
    }
    let map: string;
    for (const line of text.split('\n')) {
      map = /^#EXT-X-MAP:URI="(.*)"/.exec(line)?.[1] ?? map;
      if (!/^[^#]/.test(line) || fetched.has(line)) continue;
      if (map !== init) await take(map);
      init = map;
      await take(line);
      fetched.add(line);
    }
  }
  void (async () => {
    // A request that fails is made again, and a segment that never comes shows as missing frames.
    while (!isStopped)
      await poll()
        .catch(() => undefined)
        .then(() => sleep(POLL_MS));
  })();
  return pieces;
}

/** The files of every origin, dead or alive, oldest first. */
export function recordedFiles(origins, path: string): Buffer[] {
  const slug = `${path.replaceAll('/', '-')}-`;
  const files = origins.flatMap(({ variables }) => filesUnder(variables.DATA_DIR));
  const own = files.filter((file) => file.includes(`/${slug}`) && /\.(mp4|part)$/.test(file));
  return own.sort((a, b) => basename(a).localeCompare(basename(b))).map((file) => readFileSync(file));
}

/** Each starts one output, and gives a function for what it has had: the bytes of each connection or file. */
export const OUTPUTS = {
  async rtmp({ edge, path }) {
    const pieces = [];
    await openRtmp('play', edge.url(path), {}, ({ body }) => pieces.push(body));
    return () => [Buffer.concat(pieces)];
  },

  async flv({ edge, path }) {
    const viewer = await playFlv(edge.httpUrl(`${path}.flv`));
    return () => [viewer.bytes()];
  },

  async hls({ edge, path }) {
    const pieces = followHls(edge.httpUrl(`${path}.m3u8`));
    return () => [Buffer.concat(pieces)];
  },

  async recording({ cluster, app, path }) {
    await cluster.api.patch(`/v1/apps/${app}`, { recording: { enabled: true } });
    return () => recordedFiles(cluster.origins, path);
  },

  async restream({ cluster, path }) {
    const connections = [];
    // Like a real service, it turns a second publisher away while it has the first.
    const { server, port } = await startLibraryServer();
    server.on('publish', (publisher) => {
      const pieces = [];
      connections.push(pieces);
      publisher.onFrame(({ data }) => pieces.push(data));
    });
    await cluster.api.post('/v1/restreams', { path, url: `rtmp://127.0.0.1:${port}/service/key` });
    return () => connections.map((pieces) => Buffer.concat(pieces));
  },

  async tap({ edge, path }) {
    const pieces = [];
    const { server } = await startLibraryServer({ onFrame: ({ data }) => pieces.push(data) });
    await server.pull(edge.url(path), 'copy/show');
    return () => [Buffer.concat(pieces)];
  },
};
