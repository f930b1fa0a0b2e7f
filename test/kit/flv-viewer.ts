import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { FlvReader, type FlvTag } from '@headwater/media';
import { WebSocket } from 'ws';
import { defer } from './cleanup.ts';
import { waitFor } from './wait.ts';

export type FlvTransport = 'flv' | 'ws-flv';

/** Plays an `http://` address over either transport. Rejects with the status and the text of a refusal. */
export async function playFlv(url: string, transport: FlvTransport = 'flv', headers: Record<string, string> = {}) {
  const reader = new FlvReader();
  const pieces: Buffer[] = [];
  const tags: FlvTag[] = [];
  /** `complete` or `cut off` over HTTP; the close code and its reason over WebSocket. */
  let ending: string | undefined;
  const take = (bytes: Buffer) => {
    pieces.push(bytes);
    tags.push(...reader.push(bytes));
  };
  const refusal = async (response: IncomingMessage) => new Error(`${response.statusCode} ${await text(response)}`);

  async function overHttp() {
    const request = get(url, { headers, agent: false });
    defer(() => request.destroy());
    const [response] = await once(request, 'response');
    if (response.statusCode !== 200) throw await refusal(response);
    request.on('error', () => undefined);
    response.on('data', take).on('close', () => {
      ending = response.complete ? 'complete' : 'cut off';
    });
    return { pause: () => response.pause(), resume: () => response.resume(), close: () => request.destroy() };
  }

  async function overWebSocket() {
    const socket = new WebSocket(url.replace('http', 'ws'), { headers });
    defer(() => socket.terminate());
    socket.on('message', take).on('close', (code, reason) => {
      ending = `${code} ${reason}`;
    });
    await new Promise((resolve, reject) => {
      socket.on('open', resolve).on('error', reject);
      socket.on('unexpected-response', (_, response) => refusal(response).then(reject));
    });
    return { pause: () => socket.pause(), resume: () => socket.resume(), close: () => socket.close() };
  }

  const pictures = () => tags.filter(({ kind, data }) => kind === 'video' && data[1] === 1);
  return {
    ...(await (transport === 'flv' ? overHttp() : overWebSocket())),
    tags,
    pictures,
    bytes: () => Buffer.concat(pieces),
    /** The header's: 4 for audio, plus 1 for video. */
    flags: () => Buffer.concat(pieces)[4],
    waitForPictures: (count: number) => waitFor(`${count} pictures of ${url}`, () => pictures().length >= count),
    ended: () => waitFor(`the end of ${url}`, () => ending),
  };
}
