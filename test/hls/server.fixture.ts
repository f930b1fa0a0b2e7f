import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:http';
import { createMuxer } from '../../packages/hls/src/streams.fixture.ts';
import { listen } from '../kit/listen.ts';

const TS = { container: 'ts', hasSound: true };

/** The least that serves a packager, with blocking reloads. */
export async function serveHls() {
  const changes = new EventEmitter().setMaxListeners(0);
  const packager = createMuxer({ changed: () => changes.emit('change') });
  const requests = [];

  function answer({ pathname, searchParams }, isForFfmpeg) {
    if (pathname === '/') return [200, '<video muted autoplay></video>', 'text/html'];
    if (!pathname.endsWith('.m3u8')) {
      const found = packager.find(pathname.slice(1));
      if (found.state === 'pending') return undefined;
      return found.state === 'ready' ? [200, Buffer.concat(found.chunks), found.contentType] : [404];
    }
    const number = (name) => (searchParams.has(name) ? Number(searchParams.get(name)) : undefined);
    const state = packager.reloadState(number('_HLS_msn'), number('_HLS_part'));
    if (state !== 'ready') return state === 'pending' ? undefined : [400];
    if (pathname === '/ts.m3u8')
      return [200, packager.mediaPlaylist(undefined, { variant: TS, isForFfmpeg }), 'application/vnd.apple.mpegurl'];
    const isMedia = pathname === '/media.m3u8';
    const text = isMedia
      ? packager.mediaPlaylist((name) => `${name}?token=t`, { isForFfmpeg })
      : packager.multivariantPlaylist(() => 'media.m3u8');
    return [200, text, 'application/vnd.apple.mpegurl'];
  }

  const server = createServer(async (request, response) => {
    const url = new URL(request.url, 'http://127.0.0.1');
    requests.push(request.url);
    const isForFfmpeg = request.headers['user-agent']?.startsWith('Lavf/');
    while (!answer(url, isForFfmpeg)) await once(changes, 'change');
    const [status, body, type = 'text/plain'] = answer(url, isForFfmpeg);
    response.writeHead(status, { 'content-type': type }).end(body);
  });
  // On a busy machine ffmpeg may pause for longer than Node's default, and it skips a segment if it finds the connection closed.
  server.keepAliveTimeout = 65_000;
  return { packager, requests, url: `http://127.0.0.1:${await listen(server)}` };
}
