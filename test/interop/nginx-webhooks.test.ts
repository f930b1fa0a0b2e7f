/** The real nginx-rtmp and Headwater, with the same clients and one backend. */
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { beforeAll, expect, test } from 'vitest';
import { startServe } from '../kit/headwater.ts';
import { listen } from '../kit/listen.ts';
import { startNginx } from '../kit/nginx.ts';
import { publishNumbered } from '../kit/numbered.ts';
import { openRtmp, type PeerOptions } from '../kit/rtmp-peer.ts';
import { waitFor } from '../kit/wait.ts';

const PROPERTIES = { tcUrl: 'rtmp://example.com:1935/live', flashVer: 'FMLE/3.0 (compatible; Lavf59.27.100)' };
const PRINTABLE = String.fromCharCode(...Array.from({ length: 95 }, (_, index) => 32 + index));

let ports: { nginx: number; headwater: number };
const calls: { type: string; body: string }[] = [];

beforeAll(async () => {
  // A client says by its query how it wants to be answered.
  const backend = createServer(async (request, response) => {
    const body = await text(request);
    const form = new URLSearchParams(body);
    calls.push({ type: `${request.method} ${request.headers['content-type']}`, body });
    const location = form.has('to') && { location: Buffer.from(form.get('to')).toString('latin1') };
    response.writeHead(Number(form.get('status') ?? 200), { ...location }).end();
  });
  const url = `http://127.0.0.1:${await listen(backend)}/`;
  const hooks = ['publish', 'play', 'publish_done', 'play_done'].map((call) => `on_${call} ${url};`).join(' ');
  const [nginx, headwater] = await Promise.all([
    startNginx({ applications: `application live { live on; ${hooks} }` }),
    startServe({ TICK_MS: 5 }),
  ]);
  const webhooks = { format: 'nginx', onPublish: url, onPlay: url, onPublishDone: url, onPlayDone: url };
  await headwater.api.put('/v1/apps/live', { webhooks });
  ports = { nginx: nginx.port, headwater: headwater.rtmpPort };
});

/** Comes and goes. Returns whether the client was admitted, and what the backend heard. */
async function visit(port: number, verb: 'publish' | 'play', name: string, options: PeerOptions = {}) {
  calls.length = 0;
  const properties = { ...PROPERTIES, ...options.properties };
  const peer = await openRtmp(verb, `rtmp://127.0.0.1:${port}/live/${name}`, { ...options, properties }).catch(
    () => {},
  );
  peer?.close();
  await waitFor('the last call', () => calls.length === (peer ? 2 : 1));
  const ids = new Set(calls.map(({ body }) => /&clientid=(\d{1,10})&/.exec(body)[1]));
  expect(ids.size).toBe(1);
  return {
    admitted: Boolean(peer),
    calls: calls.map(({ type, body }) => `${type} ${body.replace(/clientid=\d+/, '')}`),
  };
}

const VISITS: [string, string, PeerOptions?][] = [
  ['a plain name', 'show'],
  ['a name with folders', 'shows/today'],
  ['a name with odd characters', `é🎥${PRINTABLE.replace('?', '')}`],
  ['odd characters in connect', 'page', { properties: { swfUrl: PRINTABLE, pageUrl: 'https://é.example/?a=b&c' } }],
  ['query arguments', 'query?psk=a+b%2Bc%20d&flag&empty=&twice=1&twice=2&url=http://x/y?z=1&bytes=%ff%zz'],
  ['a rename', 'secret?status=302&to=public'],
  ['a rename to odd characters', 'secret?status=301&to=caf%C3%A9%20%2520'],
  ['a 3xx without Location', 'kept?status=304'],
  ['a 3xx with an empty Location', 'empty?status=302&to='],
  ['a 2xx with Location', 'created?status=201&to=other'],
  ['a 4xx', 'refused?status=403'],
  ['a 5xx', 'failed?status=500'],
  ['no arguments after the name', 'bare', { args: [] }],
];

test.each([
  ...VISITS.flatMap((row) => [['publish', ...row] as const, ['play', ...row] as const]),
  ['publish', 'another type', 'typed', { args: ['append'] }] as const,
  ['play', 'a start, a duration and a reset', 'timed', { args: [1500.7, -1, true] }] as const,
])('%s with %s', async (verb, _, name, options?) => {
  const theirs = await visit(ports.nginx, verb, name, options);
  expect(theirs.admitted).toBe(!/status=[45]/.test(name));
  expect(await visit(ports.headwater, verb, name, options)).toEqual(theirs);
});

test.each(['nginx', 'headwater'])('%s brings a publisher and a viewer together by their new names', async (server) => {
  const url = `rtmp://127.0.0.1:${ports[server]}/live`;
  let isPlaying = false;
  await openRtmp('play', `${url}/ticket?status=302&to=caf%C3%A9`, {}, ({ frameKind }) => {
    isPlaying ||= frameKind === 'video';
  });
  await publishNumbered(`${url}/key?status=302&to=caf%C3%A9`);
  await waitFor('a picture', () => isPlaying);
});

test('unlike nginx-rtmp, Headwater lets no client forge a field', async () => {
  await openRtmp('publish', `rtmp://127.0.0.1:${ports.headwater}/live/own?name=x&%61ddr=x&a=1;call=x`);
  const fields = calls.findLast(({ body }) => body.includes('&name=own')).body.split(/[&;]/);
  expect(fields.slice(-4)).toEqual(['call=publish', 'name=own', 'type=live', 'a=1%3Bcall=x']);
});
